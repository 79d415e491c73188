/* Cuts a lattice into the cells, rules and passes that lattice_sweep.h describes. */
#include "core/memory.h"
#include "models/heat_bath/lattice_sweep.h"

#include <stdlib.h>

/* Where a cell lies. */
typedef struct spot {
    int colour;
    size_t z, strip, pair;
} spot;

/* Cells that agree in these respects have the same rule if all sites have the same bias: first or
 * last along each axis, and which rows their even bits hold. */
enum { SPOT_SORTS = 1 << 7 };

static size_t sort_of(const cx_lattice_sweeper *s, spot at)
{
    const bool respects[] = {at.strip == 0,
                             at.strip + 1 == s->strips,
                             at.pair == 0,
                             at.pair + CX_CELL_WORDS >= s->pairs,
                             at.z == 0,
                             at.z + 1 == s->sides[CX_Z],
                             ((size_t)at.colour + at.z) & 1};
    size_t sort = 0;
    for (size_t k = 0; k < CX_COUNT(respects); k++)
        sort = 2 * sort + respects[k];
    return sort;
}

static size_t last_bit(const cx_lattice_sweeper *s, size_t strip)
{
    return strip + 1 < s->strips ? 63 : (s->sides[CX_X] - 1) % 64;
}

static bool has_seam(const cx_lattice_sweeper *s, int axis)
{
    return s->wraps[axis] && s->sides[axis] % 2;
}

static void measure(const cx_spin_law *law, cx_lattice_sweeper *s)
{
    const cx_lattice *lattice = &law->sites->lattice;
    s->dimensions = lattice->dimensions;
    s->sides[CX_Z] = 1;
    for (int axis = 0; axis < s->dimensions; axis++) {
        s->sides[axis + 3 - s->dimensions] = lattice->sides[axis];
        s->wraps[axis + 3 - s->dimensions] = cx_lattice_wraps(lattice, axis);
    }
    s->opposed = law->slope < 0;
    s->spins[0] = law->spins[0];
    s->spins[1] = law->spins[1];
    s->strips = (s->sides[CX_X] + (size_t)63) / 64;
    s->pairs = (s->sides[CX_Y] + (size_t)1) / 2;
    s->column_words =
        (s->pairs + CX_CELL_WORDS - 1) / CX_CELL_WORDS * CX_CELL_WORDS + CX_CELL_WORDS;
    s->bound_words = cx_lattice_column(s, 2, 0, 0);
}

/* Sets the bounds to all down and all up, but for the pins. Ghosts are left. */
static void fill_all_states(const cx_sites *sites, cx_lattice_sweeper *s)
{
    uint64_t *lower = s->all_states, *upper = lower + s->bound_words;
    for (size_t strip = 0; strip < s->strips; strip++) {
        for (size_t z = 0; z < s->sides[CX_Z]; z++) {
            for (int colour = 0; colour < 2; colour++) {
                uint64_t *words = upper + cx_lattice_column(s, colour, z, strip);
                for (size_t pair = 0; pair < s->pairs; pair++)
                    words[pair] = UINT64_MAX >> (63 - last_bit(s, strip));
                if (s->sides[CX_Y] % 2)
                    words[s->pairs - 1] &= cx_lattice_even_rows(colour, z);
            }
        }
    }
    for (uint32_t site = 0; sites->pins && site < sites->count; site++) {
        if (!cx_sites_pinned(sites, site))
            continue;
        size_t x = site % s->sides[CX_X], row = site / s->sides[CX_X];
        size_t y = row % s->sides[CX_Y], z = row / s->sides[CX_Y];
        size_t word = cx_lattice_column(s, (x + y + z) & 1, z, x / 64) + y / 2;
        (sites->pins[site] ? lower : upper)[word] ^= UINT64_C(1) << x % 64;
    }
}

/* The log-odds of a site with no up neighbours, `absent` of its neighbours being off the lattice.
 */
static long double level_zero(const cx_spin_law *law, uint32_t site, int absent)
{
    const cx_lattice *lattice = &law->sites->lattice;
    long double frame = lattice->boundary == CX_PLUS ? law->per_frame * absent : 0;
    return cx_spin_law_bias(law, site) + frame + law->per_edge * (2 * lattice->dimensions - absent);
}

static int absent_neighbours(const cx_lattice_sweeper *s, const size_t place[3])
{
    int absent = 0;
    for (int axis = 3 - s->dimensions; axis < 3; axis++)
        if (!s->wraps[axis])
            absent += (place[axis] == 0) + (place[axis] + 1 == s->sides[axis]);
    return absent;
}

static void fill_thresholds(const cx_spin_law *law, uint32_t site, int absent, uint64_t *thresholds)
{
    long double log_odds = level_zero(law, site, absent);
    for (int level = 0; level <= 2 * law->sites->lattice.dimensions; level++)
        thresholds[level] = cx_spin_threshold(log_odds + law->slope * level);
}

static void fill_rule(const cx_spin_law *law, cx_lattice_sweeper *s, spot at, cx_lattice_rule *rule)
{
    int middle = s->dimensions;
    rule->symmetric = !law->biases && level_zero(law, 0, 0) + law->slope * middle == 0 &&
                      s->thresholds[0][middle - 1] <= INT64_MAX;
    for (size_t k = 0; k < CX_CELL_SITES; k++) {
        size_t word = k / 64, bit = k % 64, x = 64 * at.strip + bit;
        size_t y = 2 * (at.pair + word) + (((size_t)at.colour + at.z + x) & 1);
        if (x >= s->sides[CX_X] || y >= s->sides[CX_Y])
            continue;
        uint32_t site = (uint32_t)((at.z * s->sides[CX_Y] + y) * s->sides[CX_X] + x);
        int absent = absent_neighbours(s, (size_t[]){at.z, y, x});
        rule->symmetric &= absent == 0;
        rule->kinds[k] = law->biases ? site : (uint32_t)absent;
        uint64_t *thresholds = s->thresholds[rule->kinds[k]];
        if (law->biases)
            fill_thresholds(law, site, absent, thresholds);
        for (int level = 0; level <= 2 * middle; level++)
            for (uint64_t top = thresholds[level] >> (64 - CX_PLANES); top; top &= top - 1)
                rule->planes[__builtin_ctzll(top)][level][word] |= UINT64_C(1) << bit;
    }
}

/* The place of the cell one step, back or forth, along CX_Z or CX_X; 0 if there is none. */
static uint32_t next_cell(const cx_lattice_sweeper *s, spot at, int axis, bool forth)
{
    size_t *index = axis == CX_Z ? &at.z : &at.strip;
    size_t count = axis == CX_Z ? s->sides[CX_Z] : s->strips;
    bool crosses = *index == (forth ? count - 1 : 0);
    if (crosses && !s->wraps[axis])
        return 0;
    *index = (*index + (forth ? 1 : count - 1)) % count;
    int colour = crosses && has_seam(s, axis) ? at.colour : !at.colour;
    return (uint32_t)(cx_lattice_column(s, colour, at.z, at.strip) + at.pair);
}

/* The sites of a word that lie beside an odd number of seams. */
static uint64_t seam_sites(const cx_lattice_sweeper *s, spot at, size_t word)
{
    bool all = (has_seam(s, CX_Z) && at.z + 1 == s->sides[CX_Z]) !=
               (has_seam(s, CX_Y) && at.pair + word + 1 == s->pairs);
    uint64_t last = has_seam(s, CX_X) && at.strip + 1 == s->strips;
    return (all ? UINT64_MAX : 0) ^ last << last_bit(s, at.strip);
}

/* Returns whether the cell has a site to update in this pass. */
static bool fill_cell(const cx_lattice_sweeper *s, spot at, bool seams, cx_lattice_cell *cell)
{
    *cell = (cx_lattice_cell){
        .even_rows = cx_lattice_even_rows(at.colour, at.z),
        .at = (uint32_t)(cx_lattice_column(s, at.colour, at.z, at.strip) + at.pair),
        .other = (uint32_t)(cx_lattice_column(s, !at.colour, at.z, at.strip) + at.pair),
        .left = next_cell(s, at, CX_X, false),
        .right = next_cell(s, at, CX_X, true),
        .left_bit = (uint32_t)last_bit(s, (at.strip + s->strips - 1) % s->strips),
        .last_bit = (uint32_t)last_bit(s, at.strip),
        .front = next_cell(s, at, CX_Z, false),
        .back = next_cell(s, at, CX_Z, true),
    };
    const uint64_t *lower = s->all_states + cell->at, *upper = lower + s->bound_words;
    uint64_t any = 0;
    for (size_t word = 0; word < CX_CELL_WORDS; word++) {
        uint64_t beside = seam_sites(s, at, word);
        cell->active[word] = (lower[word] ^ upper[word]) & (seams ? beside : ~beside);
        any |= cell->active[word];
    }
    return any != 0;
}

/* rule_of[] holds one more than the rule of each sort of cell, or with biases of each cell. */
static void add_pass(const cx_spin_law *law, int colour, bool seams, uint32_t *rule_of,
                     cx_lattice_sweeper *s)
{
    size_t first = s->cell_count;
    for (size_t column = 0; column < s->sides[CX_Z] * s->strips; column++) {
        for (size_t pair = 0; pair < s->pairs; pair += CX_CELL_WORDS) {
            spot at = {colour, column / s->strips, column % s->strips, pair};
            cx_lattice_cell *cell = &s->cells[s->cell_count];
            if (!fill_cell(s, at, seams, cell))
                continue;
            uint32_t *rule = &rule_of[law->biases ? cell->at / CX_CELL_WORDS : sort_of(s, at)];
            if (!*rule) {
                fill_rule(law, s, at, &s->rules[s->rule_count++]);
                *rule = (uint32_t)s->rule_count;
            }
            cell->rule = *rule - 1;
            s->cell_count++;
        }
    }
    cx_lattice_pass pass = {.first = (uint32_t)s->chunk_count, .colour = colour};
    for (; first < s->cell_count; first += CX_CHUNK_CELLS)
        s->chunks[s->chunk_count++] = (cx_lattice_chunk){
            (uint32_t)first, (uint32_t)CX_MIN(first + CX_CHUNK_CELLS, s->cell_count)};
    pass.end = (uint32_t)s->chunk_count;
    if (pass.end > pass.first)
        s->passes[s->pass_count++] = pass;
}

cx_status cx_lattice_sweeper_lay_out(const cx_spin_law *law, cx_lattice_sweeper *sweeper,
                                     cx_error *err)
{
    cx_lattice_sweeper *s = sweeper;
    measure(law, s);
    size_t spots = s->bound_words / CX_CELL_WORDS;
    size_t cells = has_seam(s, CX_Z) || has_seam(s, CX_Y) || has_seam(s, CX_X) ? 2 * spots : spots;
    size_t sorts = s->dimensions == 2 ? 2 * 3 * 3 : 2 * 3 * 3 * 3;
    s->all_states = cx_alloc_aligned(2 * s->bound_words, sizeof *s->all_states, err);
    s->thresholds =
        cx_alloc(law->biases ? law->sites->count : CX_LEVELS, sizeof *s->thresholds, err);
    s->rules = cx_alloc_aligned(law->biases ? spots : CX_MIN(spots, sorts), sizeof *s->rules, err);
    s->cells = cx_alloc_aligned(cells, sizeof *s->cells, err);
    s->chunks = cx_alloc(cells / CX_CHUNK_CELLS + CX_MAX_PASSES, sizeof *s->chunks, err);
    uint32_t *rule_of = cx_alloc(CX_MAX(spots, SPOT_SORTS), sizeof *rule_of, err);
    bool allocated = s->all_states && s->thresholds && s->rules && s->cells && s->chunks && rule_of;
    if (allocated) {
        fill_all_states(law->sites, s);
        for (int absent = 0; !law->biases && absent <= 2 * s->dimensions; absent++)
            fill_thresholds(law, 0, absent, s->thresholds[absent]);
        for (int pass = 0; pass < CX_MAX_PASSES; pass++)
            add_pass(law, pass / 2, pass % 2, rule_of, s);
    }
    free(rule_of);
    return allocated ? CX_OK : CX_NO_MEMORY;
}
