/* Reads a matrix file and prints its numbers of states and transitions, for cases/loading.py. */
#include "formats/chain_file.h"

#include <stdio.h>

int main(int count, char **words)
{
    cx_error err = {.message = "usage: load_chain MATRIX"};
    cx_chain *chain;
    if (count != 2 || cx_chain_read(words[1], &(cx_chain_options){0}, &chain, &err) != CX_OK) {
        fprintf(stderr, "%s\n", err.message);
        return 2;
    }
    printf("%u %zu\n", chain->size, cx_chain_entries(chain));
    cx_chain_free(chain);
    return 0;
}
