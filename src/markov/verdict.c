#include "markov/verdict.h"

#include <stdlib.h>

void cx_verdict_clear(cx_verdict *verdict)
{
    free(verdict->text);
    free(verdict->witness.set);
    free(verdict->witness.terms);
    free(verdict->witness.value);
    *verdict = (cx_verdict){0};
}

cx_status cx_verdict_set(cx_verdict *verdict, cx_answer answer, char *text)
{
    free(verdict->text);
    verdict->answer = answer;
    verdict->text = text;
    return text ? CX_OK : CX_NO_MEMORY;
}
