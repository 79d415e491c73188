/* A number's double must agree with its rational, and with the C library where that reads it. */
#include "fuzz.h"

#include "formats/number.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size), *end;
    cx_number number;
    uint64_t whole;
    mpq_t exact;
    REQUIRE(text);
    mpq_init(exact);
    bool parsed = cx_number_parse(text, &number);
    REQUIRE(parsed == cx_number_exact(text, exact));
    if (parsed) {
        double truncated = mpq_get_d(exact), usual = strtod(text, &end);
        REQUIRE(number.value == truncated || number.value == nextafter(truncated, number.value));
        REQUIRE(*end || number.value == usual);
        REQUIRE(cx_number_doubt(&number) >= 0);
    }
    REQUIRE(!cx_number_whole(text, &whole) || (parsed && number.value == (double)whole));
    mpq_clear(exact);
    free(text);
    return 0;
}
