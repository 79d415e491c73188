/* A config that loads must dump to YAML that loads and dumps the same. */
#include "fuzz.h"

#include "formats/config.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cx_error err = {0};
    cx_config *config, *again;
    char *first, *second;
    const char *path = write_input(size % 4 ? "config.yaml" : "config", data, size);
    if (!succeeded(cx_config_load(path, &config, &err), &err))
        return 0;
    succeeded(cx_config_set(config, "model.queues.0.capacity", "[1, 2]", "--set", &err), &err);
    cx_config_remove(config, "sweep.0");
    if (succeeded(cx_node_dump(cx_config_root(config), &first, &err), &err)) {
        REQUIRE(cx_config_parse(first, "dump", "", &again, &err) == CX_OK);
        REQUIRE(cx_node_dump(cx_config_root(again), &second, &err) == CX_OK);
        REQUIRE(strcmp(first, second) == 0);
        free(first);
        free(second);
        cx_config_free(again);
    }
    cx_config_free(config);
    return 0;
}
