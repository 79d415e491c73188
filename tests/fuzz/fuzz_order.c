#include "fuzz.h"

#include "formats/order_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *labels[] = {"a", "b", "c", "7"};
    uint32_t states = 2 + size % 3;
    cx_error err = {0};
    cx_order *order;
    const char *path = write_input("order.txt", data, size);
    if (!succeeded(cx_order_read(path, states, size % 2 ? labels : NULL, &order, &err), &err))
        return 0;
    for (uint32_t i = 0; i < states; i++)
        for (uint32_t j = 0; j < states; j++)
            REQUIRE((cx_order_leq(order, i, j) && cx_order_leq(order, j, i)) == (i == j));
    cx_order_free(order);
    return 0;
}
