#include "models/network/moves.h"

#include "core/memory.h"

#include <gmp.h>
#include <stdlib.h>

enum { LEAST_COLUMN_BITS = 4, FINE_BITS = 48 };

/* Shares out all 2^64 words by rounding the running sums of the rates, which are exact. So a run of
 * moves, such as an event's busy servers, is as accurate as one move. */
static void share_words(const double *rates, uint32_t count, cx_u128 *shares)
{
    mpq_t total, sum, term;
    mpz_t words;
    mpq_inits(total, sum, term, NULL);
    mpz_init(words);
    for (uint32_t move = 0; move < count; move++) {
        mpq_set_d(term, rates[move]);
        mpq_add(total, total, term);
    }
    cx_u128 before = 0;
    for (uint32_t move = 0; move < count; move++) {
        mpq_set_d(term, rates[move]);
        mpq_add(sum, sum, term);
        mpq_div(term, sum, total);
        mpz_mul_2exp(words, mpq_numref(term), 64);
        mpz_fdiv_q(words, words, mpq_denref(term));
        cx_u128 after = 0;
        mpz_export(&after, NULL, 1, sizeof after, 0, 0, words);
        shares[move] = after - before;
        before = after;
    }
    mpq_clears(total, sum, term, NULL);
    mpz_clear(words);
}

/* Gives `small` a column, and fills it up from `large`. */
static cx_move_column pair(const cx_moves *moves, cx_u128 *shares, uint32_t small, uint32_t large)
{
    uint64_t height = UINT64_C(1) << (64 - moves->column_bits), share = (uint64_t)shares[small];
    shares[large] -= height - share;
    if (share == 0)
        return (cx_move_column){0, {large, large}};
    if (small < large)
        return (cx_move_column){share << moves->column_bits, {small, large}};
    return (cx_move_column){(height - share) << moves->column_bits, {large, small}};
}

/* Vose's construction. `pending` holds the small shares from its start, the large from its end. */
static void fill_columns(cx_moves *moves, cx_u128 *shares, uint32_t *pending)
{
    uint32_t columns = 1U << moves->column_bits, smalls = 0, larges = columns;
    uint64_t height = UINT64_C(1) << (64 - moves->column_bits);
    for (uint32_t move = 0; move < columns; move++)
        pending[shares[move] < height ? smalls++ : --larges] = move;
    while (smalls > 0) {
        uint32_t small = pending[--smalls], large = pending[larges];
        moves->columns[small] = pair(moves, shares, small, large);
        if (shares[large] < height)
            pending[smalls++] = pending[larges++];
    }
    for (; larges < columns; larges++)
        moves->columns[pending[larges]] = (cx_move_column){0, {pending[larges], pending[larges]}};
}

static int earlier_moves_first(const void *left, const void *right)
{
    const cx_move_column *a = left, *b = right;
    if (a->move[0] != b->move[0])
        return a->move[0] < b->move[0] ? -1 : 1;
    if (a->move[1] != b->move[1])
        return a->move[1] < b->move[1] ? -1 : 1;
    return (a->cut < b->cut) - (a->cut > b->cut);
}

static void fill_bytes(cx_moves *moves)
{
    int bits = moves->column_bits;
    for (unsigned k = 0; k < 1U << bits; k++) {
        cx_move_column column = moves->columns[k];
        /* A column with one move needs no ties, so its cut gets low bits that no draw of it has. */
        unsigned low_bits = column.move[0] == column.move[1] ? k ^ 1 : k;
        unsigned cut = (unsigned)(column.cut >> (FINE_BITS + bits) << bits) | low_bits;
        moves->cut_high[k] = (uint8_t)(cut >> 8);
        moves->cut_low[k] = (uint8_t)cut;
        moves->move[0][k] = (uint8_t)column.move[0];
        moves->move[1][k] = (uint8_t)column.move[1];
    }
}

cx_status cx_moves_init(const double *rates, uint32_t count, cx_moves *out, cx_error *err)
{
    *out = (cx_moves){.count = count, .column_bits = LEAST_COLUMN_BITS};
    while (1U << out->column_bits < count)
        out->column_bits++;
    size_t columns = (size_t)1 << out->column_bits;
    out->columns = cx_alloc(columns, sizeof *out->columns, err);
    cx_u128 *shares = cx_alloc(columns, sizeof *shares, err);
    uint32_t *pending = cx_alloc(columns, sizeof *pending, err);
    bool allocated = out->columns && shares && pending;
    if (allocated) {
        share_words(rates, count, shares);
        fill_columns(out, shares, pending);
        qsort(out->columns, columns, sizeof *out->columns, earlier_moves_first);
        if (count <= CX_FEW_MOVES)
            fill_bytes(out);
    }
    free(shares);
    free(pending);
    return allocated ? CX_OK : CX_NO_MEMORY;
}

void cx_moves_release(cx_moves *moves)
{
    free(moves->columns);
    moves->columns = NULL;
}

/* The word with this short draw, and zeros for its other bits. */
static uint64_t widen(const cx_moves *moves, unsigned short_draw)
{
    uint64_t column = short_draw & ((1U << moves->column_bits) - 1);
    return (short_draw - column) << FINE_BITS | column;
}

uint32_t cx_moves_refine(const cx_moves *moves, const cx_mover *mover, uint64_t step,
                         unsigned short_draw)
{
    cx_pcg stream = cx_pcg_of_key(cx_key_child(mover->key, step));
    uint64_t fine = (cx_pcg_next(&stream) ^ mover->mirror) >> (64 - FINE_BITS);
    return cx_moves_pick(moves, widen(moves, short_draw) | fine << moves->column_bits);
}

cx_jump cx_moves_jump(const cx_moves *moves, uint64_t from)
{
    return cx_jump_back(moves->count > CX_FEW_MOVES ? from : (from + CX_OCTET - 1) / CX_OCTET * 2);
}

/* Draws the octet that holds step `from`, from that step on. Its first word has the low bytes of
 * the short draws, and its second the high bytes. */
static size_t draw_octet(const cx_moves *moves, const cx_mover *mover, cx_pcg *stream,
                         uint64_t from, uint32_t *out)
{
    size_t count = (from - 1) % CX_OCTET + 1, passed_bits = 8 * (CX_OCTET - count);
    uint64_t lows = (cx_pcg_next(stream) ^ mover->mirror) >> passed_bits;
    uint64_t highs = (cx_pcg_next(stream) ^ mover->mirror) >> passed_bits;
    unsigned last_column = (1U << moves->column_bits) - 1;
    for (size_t k = 0; k < count; k++, lows >>= 8, highs >>= 8) {
        unsigned draw = (highs & 0xff) << 8 | (lows & 0xff), column = draw & last_column;
        unsigned cut = (unsigned)moves->cut_high[column] << 8 | moves->cut_low[column];
        out[k] = moves->move[draw >= cut][column];
        if (draw == cut)
            out[k] = cx_moves_refine(moves, mover, from - k, draw);
    }
    return count;
}

size_t cx_moves_draw(const cx_moves *moves, const cx_mover *mover, cx_pcg *stream, uint64_t from,
                     size_t room, uint32_t *out)
{
    size_t count = 0;
    if (moves->count > CX_FEW_MOVES)
        for (; count < CX_MIN(room, from); count++)
            out[count] = cx_moves_pick(moves, cx_pcg_next(stream) ^ mover->mirror);
    else
        while (count < from && count + CX_OCTET <= room)
            count += draw_octet(moves, mover, stream, from - count, out + count);
    return count;
}
