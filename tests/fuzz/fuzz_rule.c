/* Event files. */
#include "fuzz.h"

#include "formats/rule_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cx_error err = {0};
    cx_rule *rule;
    if (succeeded(cx_rule_read(write_input("events", data, size), &rule, &err), &err))
        cx_rule_free(rule);
    return 0;
}
