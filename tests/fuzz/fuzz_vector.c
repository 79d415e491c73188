#include "fuzz.h"

#include "formats/vector_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *labels[] = {"a", "b", "7"};
    cx_vector_request request = {-1e9, 1e9, size % 3 ? labels : NULL, "cost"};
    cx_error err = {0};
    size_t wanted = size % 2 ? 3 : 0, count = wanted;
    double *values;
    const char *path = write_input(size % 5 ? "vector" : "vector.srew", data, size);
    if (succeeded(cx_vector_read(path, &request, &count, &values, &err), &err)) {
        REQUIRE(count > 0 && (wanted == 0 || count == wanted));
        REQUIRE(values[0] >= request.low && values[count - 1] <= request.high);
        free(values);
    }
    return 0;
}
