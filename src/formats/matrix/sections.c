/* The contents of companion files, which are also the later sections of PRISM's .pexp. */
#include "formats/matrix/companions.h"

#include "core/memory.h"
#include "formats/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct section_reader {
    cx_text *text;
    cx_entries *entries;
    cx_error *err;
    const char *default_name;
    char name[128];
    cx_section section;
    size_t lines;          /* read in this section */
    uint64_t claimed;      /* lines, by a reward's header */
    bool declaring;        /* between #DECLARATION and #END */
    cx_names propositions; /* as the lines call them */
    double **values;       /* for each, or NULL for one that is left out */
    size_t capacity;
    double *reward;
} section_reader;

#define REFUSE(reader, ...)                                                                        \
    cx_fail_at((reader)->err, (reader)->text->path, (reader)->text->line, __VA_ARGS__)

bool cx_is_built_in(const char *proposition)
{
    return strcmp(proposition, "init") == 0 || strcmp(proposition, "deadlock") == 0;
}

cx_section cx_section_of(const char *comment)
{
    static const struct {
        const char *title;
        cx_section section;
    } titles[] = {{"States", CX_STATES},
                  {"Labels", CX_PROPOSITIONS},
                  {"Reward structure", CX_STATE_REWARDS},
                  {"State rewards", CX_STATE_REWARDS},
                  {"Transition rewards", CX_OTHER_SECTION}};
    for (size_t k = 0; k < CX_COUNT(titles); k++) {
        const char *rest = cx_after(cx_skip_blanks(comment + 1), titles[k].title);
        if (rest && (!*cx_skip_blanks(rest) || strchr(rest, '"')))
            return titles[k].section;
    }
    return CX_NO_SECTION;
}

/* Cuts the number of a state, and any colon after it, off the line. */
static cx_status read_state(section_reader *reader, char **line, uint32_t *out)
{
    char *word = *line, *end = word + strcspn(word, ": \t");
    uint64_t number;
    *line = cx_skip_blanks(*end ? end + 1 : end);
    *end = '\0';
    if (!cx_number_whole(word, &number) || number - reader->entries->base >= reader->entries->size)
        return REFUSE(reader, "'%.40s' is not one of the %u states", word, reader->entries->size);
    *out = (uint32_t)(number - reader->entries->base);
    return CX_OK;
}

/* XBorne's coordinates are written like PRISM's values: (1,4). */
static char *tuple_of(char *words, cx_error *err)
{
    char *tuple = cx_alloc(strlen(words) + 3, 1, err), *next = tuple;
    if (!tuple)
        return NULL;
    *next++ = '(';
    for (const char *word; (word = cx_next_word(&words));)
        next = stpcpy(stpcpy(next, next > tuple + 1 ? "," : ""), word);
    *next = ')';
    return tuple;
}

static cx_status read_label(section_reader *reader, char *line)
{
    cx_entries *entries = reader->entries;
    uint32_t state;
    if (*line == '(')
        return CX_OK; /* the names of the variables */
    if (!entries->labels)
        entries->labels = cx_alloc(entries->size, sizeof *entries->labels, reader->err);
    if (!entries->labels)
        return CX_NO_MEMORY;
    CX_TRY(read_state(reader, &line, &state));
    if (entries->labels[state])
        return REFUSE(reader, "state %u is named twice", state + entries->base);
    entries->labels[state] = reader->section == CX_STATES ? cx_format(reader->err, "%s", line)
                                                          : tuple_of(line, reader->err);
    return entries->labels[state] ? CX_OK : CX_NO_MEMORY;
}

/* Takes `0="init"` in PRISM's files, and a bare name in MRMC's and Storm's. */
static cx_status declare(section_reader *reader, char *word)
{
    char *name = strstr(word, "=\"");
    if (name) {
        *name = '\0';
        name += 2;
        name[strcspn(name, "\"")] = '\0';
    }
    uint32_t number;
    CX_TRY(cx_names_add(&reader->propositions, word, &number, reader->err));
    CX_TRY(cx_reserve(&reader->values, &reader->capacity, (size_t)number + 1, sizeof(double *),
                      reader->err));
    reader->values[number] = NULL;
    name = name ? name : word;
    return cx_is_built_in(name)
               ? CX_OK
               : cx_entries_new_reward(reader->entries, name, &reader->values[number], reader->err);
}

static cx_status read_propositions(section_reader *reader, char *line)
{
    uint32_t state = 0;
    bool declaring = reader->declaring || strstr(line, "=\"");
    if (!declaring)
        CX_TRY(read_state(reader, &line, &state));
    for (char *word; (word = cx_next_word(&line));) {
        uint32_t number = cx_names_find(&reader->propositions, word);
        if (declaring)
            CX_TRY(declare(reader, word));
        else if (number == CX_NO_NAME)
            return REFUSE(reader, "the label '%.40s' was not declared", word);
        else if (reader->values[number])
            reader->values[number][state] = 1;
    }
    return CX_OK;
}

static cx_status read_reward(section_reader *reader, char *line)
{
    cx_entries *entries = reader->entries;
    if (reader->lines == 0)
        CX_TRY(cx_entries_new_reward(entries, reader->name, &reader->reward, reader->err));
    if (reader->lines == 0 && reader->section == CX_STATE_REWARDS) {
        const char *first = cx_next_word(&line), *second = cx_next_word(&line);
        uint64_t size;
        if (!second || !cx_number_whole(first, &size) || size != entries->size ||
            !cx_number_whole(second, &reader->claimed))
            return REFUSE(reader, "this is not the header of a reward for %u states",
                          entries->size);
        return CX_OK;
    }
    uint32_t state;
    cx_number number;
    CX_TRY(read_state(reader, &line, &state));
    CX_TRY(cx_number_read(line, reader->text->path, reader->text->line, &number, reader->err));
    reader->reward[state] = number.value;
    return CX_OK;
}

static cx_status read_size(section_reader *reader, char *line)
{
    const char *word = cx_next_word(&line);
    uint64_t stated, found = reader->lines == 0 ? reader->entries->listed : reader->entries->size;
    if (reader->lines < 2 && cx_number_whole(word, &stated) && stated != found)
        cx_warn(reader->err, "%s:%ld: declares %s %s, but %s has %llu; it may be cut short",
                reader->text->path, reader->text->line, word,
                reader->lines == 0 ? "entries" : "states", reader->entries->path,
                (unsigned long long)found);
    return CX_OK;
}

static cx_status end_section(section_reader *reader)
{
    const cx_entries *entries = reader->entries;
    if (reader->section == CX_STATE_REWARDS && reader->lines > 0 &&
        reader->lines - 1 != reader->claimed)
        return REFUSE(reader, "the reward has %zu values, not the %llu that its header declares",
                      reader->lines - 1, (unsigned long long)reader->claimed);
    for (uint32_t k = 0; entries->labels && k < entries->size; k++)
        if (!entries->labels[k])
            return REFUSE(reader, "state %u has no name", k + entries->base);
    return CX_OK;
}

static cx_status read_comment(section_reader *reader, const char *line)
{
    const char *title = cx_skip_blanks(line + 1), *quote = strchr(line, '"');
    cx_section section = cx_section_of(line);
    if (cx_after(title, "DECLARATION") || cx_after(title, "END"))
        reader->declaring = cx_after(title, "DECLARATION") != NULL;
    if (section == CX_NO_SECTION)
        return CX_OK;
    if (reader->lines > 0) {
        CX_TRY(end_section(reader));
        snprintf(reader->name, sizeof reader->name, "%s", reader->default_name);
    }
    if (quote)
        snprintf(reader->name, sizeof reader->name, "%.*s", (int)strcspn(quote + 1, "\""),
                 quote + 1);
    reader->section = section;
    reader->lines = 0;
    return CX_OK;
}

static cx_status read_content(section_reader *reader, char *line)
{
    switch (reader->section) {
    case CX_STATES:
    case CX_COORDINATES:
        return read_label(reader, line);
    case CX_PROPOSITIONS:
        return read_propositions(reader, line);
    case CX_STATE_REWARDS:
    case CX_BARE_REWARDS:
        return read_reward(reader, line);
    case CX_SIZES:
        return read_size(reader, line);
    default:
        return CX_OK;
    }
}

cx_status cx_read_sections(cx_text *text, char *line, cx_section section, const char *name,
                           cx_entries *entries, cx_error *err)
{
    section_reader reader = {
        .text = text, .entries = entries, .err = err, .default_name = name, .section = section};
    cx_status status = CX_OK;
    snprintf(reader.name, sizeof reader.name, "%s", name);
    for (; status == CX_OK && (line || (line = cx_text_line(text))); line = NULL) {
        line = cx_skip_blanks(line);
        if (*line == '#') {
            status = read_comment(&reader, line);
        } else if (*line) {
            status = read_content(&reader, line);
            reader.lines++;
        }
    }
    if (status == CX_OK)
        status = end_section(&reader);
    cx_names_free(&reader.propositions);
    free(reader.values);
    return status;
}
