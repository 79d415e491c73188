/* The formats that list one transition a line under a short header: Storm's .tra, MRMC, marmote's
 * ERS, and PRISM's export for MATLAB. */
#include "formats/matrix/readers.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char *const nondeterministic[] = {"mdp",  "ma",  "markov", "pomdp", "ctmdp", "ctmdpi",
                                               "imdp", "smg", "stpg",   "lts",   NULL};

cx_status cx_checker_type(cx_entries *entries, const char *type, long line, cx_error *err)
{
    if (strcasecmp(type, "dtmc") == 0)
        entries->stated = CX_TIME_DISCRETE;
    else if (strcasecmp(type, "ctmc") == 0)
        entries->stated = CX_TIME_CONTINUOUS;
    else if (cx_is_one_of(type, nondeterministic))
        return cx_fail_at(err, entries->path, line,
                          "this is an MDP or another model with choices (%s), not a Markov chain; "
                          "export the chain that a strategy induces",
                          type);
    else
        return cx_fail_at(err, entries->path, line,
                          "a model of type '%.40s' is not a DTMC or a CTMC", type);
    return CX_OK;
}

static bool is_symbolic(const char *value)
{
    const char *c = value;
    while (*c && !isalpha((unsigned char)*c))
        c++;
    return *c && !cx_number_parse(value, NULL) && !cx_number_failed(value);
}

cx_status cx_checker_add(cx_entries *entries, const char *from, const char *to, const char *value,
                         long line, cx_error *err)
{
    cx_status status = cx_entries_add_words(entries, from, to, value, line, err);
    if (status == CX_BAD_INPUT && value && is_symbolic(value))
        cx_error_append(err,
                        "; a parametric model must be exported with values for its parameters");
    else if (status == CX_BAD_INPUT && value && *value == '[')
        cx_error_append(err, "; a model with intervals of probabilities is not one Markov chain");
    return status;
}

/* Reads "from to value" lines up to the end, or to a line that is `last`. */
static cx_status read_triples(cx_text *text, const char *last, cx_entries *entries, cx_error *err)
{
    for (char *line; (line = cx_text_content(text));) {
        const char *from = cx_next_word(&line), *to = cx_next_word(&line);
        const char *value = cx_next_word(&line), *rest = cx_next_word(&line);
        if (last && strcasecmp(from, last) == 0)
            return CX_OK;
        if (rest && !cx_is_comment(rest))
            return cx_fail_at(err, text->path, text->line,
                              "'%.40s' follows a complete transition; is this an MDP?", rest);
        CX_TRY(cx_checker_add(entries, from, to, value, text->line, err));
    }
    if (last)
        cx_warn(err, "%s: there is no line '%s', so the file may be cut short", text->path, last);
    return CX_OK;
}

/* Word `index` of the next line, or "". */
static const char *header_word(cx_text *text, int index)
{
    char *line = cx_text_content(text);
    const char *word = line;
    for (int k = 0; word && k <= index; k++)
        word = cx_next_word(&line);
    return word ? word : "";
}

/* The type may also be the title of a table, but then no state's number follows it. */
static bool fits_storm(const cx_preview *preview)
{
    static const char *const chains[] = {"dtmc", "ctmc", NULL};
    const char *type = preview->lines[0].words[0];
    bool choices = cx_is_one_of(type, nondeterministic) && strcasecmp(type, "markov") != 0;
    if (preview->lines[0].count != 1 || !(choices || cx_is_one_of(type, chains)))
        return false;
    if (preview->count == 1)
        return true;
    if (cx_preview_integer(preview, 1, 0) == CX_NOT_DIGITS)
        return false;
    /* A Markov automaton names a state and its action on a line of their own. */
    if (choices && preview->lines[1].count == 2)
        return !cx_number_parse(preview->lines[1].words[1], NULL);
    return preview->lines[1].count >= 3 && cx_preview_integer(preview, 1, 1) != CX_NOT_DIGITS;
}

static cx_status read_storm(cx_text *text, cx_entries *entries, cx_error *err)
{
    const char *type = header_word(text, 0);
    entries->from_checker = entries->has_companions = true;
    CX_TRY(cx_checker_type(entries, type, text->line, err));
    CX_TRY(read_triples(text, NULL, entries, err));
    return cx_entries_fit_size(entries, err);
}

const cx_matrix_format cx_format_storm = {fits_storm, read_storm};

static bool fits_mrmc(const cx_preview *preview)
{
    return strcasecmp(preview->lines[0].words[0], "states") == 0 && preview->lines[0].count == 2 &&
           strcasecmp(preview->lines[1].words[0], "transitions") == 0;
}

static cx_status read_mrmc(cx_text *text, cx_entries *entries, cx_error *err)
{
    entries->from_checker = entries->has_companions = true;
    entries->base = 1;
    const char *count = header_word(text, 1);
    CX_TRY(cx_entries_set_size(entries, count, text->line, err));
    count = header_word(text, 1);
    CX_TRY(cx_entries_claim(entries, count, text->line, err));
    return read_triples(text, NULL, entries, err);
}

const cx_matrix_format cx_format_mrmc = {fits_mrmc, read_mrmc};

static bool fits_ers(const cx_preview *preview)
{
    static const char *const times[] = {"discrete", "continuous", NULL};
    return cx_is_one_of(preview->lines[0].words[0], times) &&
           strcasecmp(preview->lines[0].words[1], "sparse") == 0;
}

static cx_status read_ers(cx_text *text, cx_entries *entries, cx_error *err)
{
    entries->by_rows = true;
    entries->stated = cx_after(header_word(text, 0), "d") ? CX_TIME_DISCRETE : CX_TIME_CONTINUOUS;
    const char *size = header_word(text, 0);
    CX_TRY(cx_entries_set_size(entries, size, text->line, err));
    return read_triples(text, "stop", entries, err);
}

const cx_matrix_format cx_format_ers = {fits_ers, read_ers};

static bool fits_matlab(const cx_preview *preview)
{
    const char *equals = strchr(preview->lines[0].text, '=');
    const char *size = equals ? cx_after(cx_skip_blanks(equals + 1), "sparse(") : NULL;
    return size && cx_is_digit(*cx_skip_blanks(size));
}

/* Turns what follows the first bracket of "P(1,2)=0.5;" into words. */
static char *arguments_of(char *line)
{
    char *bracket = line + strcspn(line, "(");
    for (char *c = bracket; (c = strpbrk(c, "(,)=;")); c++)
        *c = ' ';
    return bracket;
}

static cx_status read_matlab(cx_text *text, cx_entries *entries, cx_error *err)
{
    entries->from_checker = true;
    entries->base = 1;
    for (char *line; (line = cx_text_content(text));) {
        bool another = entries->size > 0 && strstr(line, "sparse(");
        line = arguments_of(line);
        const char *from = cx_next_word(&line), *to = cx_next_word(&line);
        const char *value = cx_next_word(&line), *rest = cx_next_word(&line);
        if (another)
            return cx_fail_at(err, text->path, text->line,
                              "a second matrix starts here, as in an MDP with one for each choice");
        if (rest && !cx_is_comment(rest))
            return cx_fail_at(err, text->path, text->line, "expected one entry, like P(1,2)=0.5;");
        if (entries->size > 0)
            CX_TRY(cx_checker_add(entries, from, to, value, text->line, err));
        else if (!from || !to || strcmp(from, to) != 0)
            return cx_fail_at(err, text->path, text->line, "the matrix is not square");
        else
            CX_TRY(cx_entries_set_size(entries, from, text->line, err));
    }
    return CX_OK;
}

const cx_matrix_format cx_format_matlab = {fits_matlab, read_matlab};
