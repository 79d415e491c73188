/* The Hasse diagram of the order for Graphviz. */
#include "cli/analysis/findings.h"
#include "core/memory.h"

#include <stdlib.h>

/* A backslash would start one of Graphviz's escapes, and an ampersand an entity. */
static void write_text(FILE *stream, const char *text)
{
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            fputc('\\', stream);
        if (*text == '&')
            fputs("&amp;", stream);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, stream);
    }
}

static const cx_verdict *write_caption(const cx_findings *findings, FILE *stream)
{
    static const cx_property plainest_first[] = {CX_STOCHASTIC, CX_WEAK_UP,     CX_WEAK_DOWN,
                                                 CX_REALIZABLE, CX_MOBIUS_DOWN, CX_MOBIUS_UP};
    for (int reversed = 0; reversed < 2; reversed++) {
        const cx_monotonicity *found = reversed ? &findings->reversal : &findings->chain;
        for (size_t k = 0; k < CX_PROPERTIES; k++) {
            const cx_verdict *verdict = &found->verdict[plainest_first[k]];
            if (verdict->answer != CX_NO)
                continue;
            fprintf(stream, "  label=\"%s, %s: no\\n", reversed ? "time reversal" : "chain",
                    cx_property_key(plainest_first[k]));
            write_text(stream, verdict->text);
            fputs("\";\n", stream);
            return verdict;
        }
    }
    return NULL;
}

static void write_witness(const cx_witness *witness, FILE *stream)
{
    static const char filled[] = "[style=filled, fillcolor=lightblue]";
    static const char ringed[] = "[color=red, penwidth=3]";
    for (uint32_t k = 0; witness->set && k < witness->set_size; k++)
        fprintf(stream, "  %u %s;\n", witness->set[k], filled);
    if (witness->set)
        fprintf(stream, "  %u %s;\n  %u %s;\n", witness->pair.low, ringed, witness->pair.high,
                ringed);
    if (witness->kind == CX_WITNESS_ENTRY)
        fprintf(stream, "  %u %s;\n  %u %s;\n", witness->row, ringed, witness->column, filled);
    for (size_t k = 0; k < witness->term_count; k++)
        fprintf(stream,
                "  %u -> %u [label=%lld, dir=forward, constraint=false, style=dashed, color=red, "
                "fontcolor=red];\n",
                witness->terms[k].from, witness->terms[k].to, (long long)witness->terms[k].weight);
}

cx_status cx_findings_draw(const cx_findings *findings, FILE *stream, cx_error *err)
{
    const cx_chain *chain = findings->subject.chain;
    cx_pair *covers;
    size_t count;
    CX_TRY(cx_order_cover_pairs(findings->subject.order, &covers, &count, err));
    fputs("digraph order {\n  rankdir=BT;\n  edge [dir=none];\n", stream);
    const cx_verdict *marked = write_caption(findings, stream);
    for (uint32_t state = 0; state < chain->size; state++) {
        fprintf(stream, "  %u", state);
        if (chain->labels) {
            fputs(" [label=\"", stream);
            write_text(stream, chain->labels[state]);
            fputs("\"]", stream);
        }
        fputs(";\n", stream);
    }
    for (size_t k = 0; k < count; k++) {
        bool broken = marked && marked->witness.set && marked->witness.pair.low == covers[k].low &&
                      marked->witness.pair.high == covers[k].high;
        fprintf(stream, "  %u -> %u%s;\n", covers[k].low, covers[k].high,
                broken ? " [color=red, penwidth=3]" : "");
    }
    if (marked)
        write_witness(&marked->witness, stream);
    fputs("}\n", stream);
    free(covers);
    return CX_OK;
}
