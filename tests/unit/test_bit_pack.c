#include "core/bit_pack.h"

#include "unit.h"

/* Long runs of one value come first, so that the second may show up late, or never. */
static unsigned char *two_valued(cx_pcg *pcg, size_t size, cx_byte_pair pair)
{
    unsigned char *bytes = unit_alloc(size, 1);
    size_t alike = cx_word_below(cx_pcg_next(pcg), 2) * cx_word_below(cx_pcg_next(pcg), 2 * size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = i >= alike && cx_pcg_next(pcg) >> 63 ? pair.set : pair.clear;
    return bytes;
}

TEST(two_values_come_back_as_they_were)
{
    cx_pcg pcg = unit_stream(1);
    for (size_t round = 0; round < 1500; round++) {
        size_t size = round < 600 ? round : cx_word_below(cx_pcg_next(&pcg), 20000);
        uint64_t values = cx_pcg_next(&pcg);
        unsigned char *bytes = two_valued(&pcg, size, (cx_byte_pair){values, values >> 8});
        cx_byte_pair pair;
        assert_true(cx_find_byte_pair(bytes, size, &pair));
        assert_true(cx_packed_size(size) <= CX_MIN(size, size / 8 + 256));
        unsigned char *packed = unit_alloc(cx_packed_size(size), 1), *again = unit_alloc(size, 1);
        cx_pack_bits(bytes, size, pair, packed);
        cx_unpack_bits(packed, size, pair, again);
        assert_memory_equal(again, bytes, size);
        free(bytes);
        free(packed);
        free(again);
    }
}

TEST(a_third_value_is_found_anywhere)
{
    enum { SIZE = 9000 };
    unsigned char *bytes = unit_alloc(SIZE, 1);
    const size_t places_of_second[] = {0, 4095, 4096, SIZE - 1};
    for (size_t k = 0; k < CX_COUNT(places_of_second); k++) {
        for (size_t third = 0; third < SIZE; third++) {
            bytes[third] = 3;
            bytes[places_of_second[k]] = 255;
            cx_byte_pair pair;
            assert_int_equal(cx_find_byte_pair(bytes, SIZE, &pair), third == places_of_second[k]);
            bytes[third] = bytes[places_of_second[k]] = 0;
        }
    }
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_values_come_back_as_they_were),
        cmocka_unit_test(a_third_value_is_found_anywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
