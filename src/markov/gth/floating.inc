/* What the two floating kinds of `number` share: plain storage, and weights that are scaled. */

typedef cx_scaled weight;

static number *numbers_new(size_t count, cx_error *err)
{
    return cx_alloc_aligned(count, sizeof(number), err);
}

static void numbers_free(number *numbers, size_t count)
{
    (void)count;
    free(numbers);
}

static void weight_set_one(weight *out)
{
    *out = (cx_scaled){1, 0};
}
