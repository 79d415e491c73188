/* The files beside a matrix. Whatever they hold, the matrix is read. */
#include "fuzz.h"

#include "core/memory.h"
#include "formats/chain_file.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"m.sta", "m.lab", "m.srew", "m1.srew",
                                        "m.rew", "x.cd",  "x.sz"};
    const char *name = names[size % CX_COUNT(names)];
    const char *matrix = *name == 'm' ? "2 2\n0 1 1\n1 0 1\n" : "0 1 1.0 1\n1 1 1.0 0\n";
    const char *path = write_input(*name == 'm' ? "m.tra" : "x.Rii", matrix, strlen(matrix));
    cx_error err = {0};
    cx_chain *chain;
    write_input(name, data, size);
    REQUIRE(cx_chain_read(path, &(cx_chain_options){0}, &chain, &err) == CX_OK);
    REQUIRE(chain->size == 2 && (!chain->labels || (chain->labels[0] && chain->labels[1])));
    cx_chain_free(chain);
    remove(name);
    return 0;
}
