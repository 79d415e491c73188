/* Finds the files that go with a model checker's matrix. */
#include "formats/matrix/companions.h"

#include "core/memory.h"
#include "formats/matrix/readers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct finder {
    cx_entries *entries;
    cx_config *config;
    char *path; /* the stem, with room for a suffix */
    size_t stem_length;
    cx_error used; /* its message lists the files read */
    cx_error *err;
} finder;

enum { SUFFIX_SIZE = 32 };

static bool exists(finder *f, const char *suffix)
{
    struct stat about;
    snprintf(f->path + f->stem_length, SUFFIX_SIZE, "%s", suffix);
    return stat(f->path, &about) == 0 && S_ISREG(about.st_mode);
}

static cx_status read_file(finder *f, cx_section section, const char *name)
{
    cx_text text;
    CX_TRY(cx_text_open(&text, f->path, f->err));
    return cx_text_close(&text, cx_read_sections(&text, NULL, section, name, f->entries, f->err),
                         f->err);
}

static cx_status read_companion(finder *f, const char *suffix, cx_section section, const char *name)
{
    cx_entries *entries = f->entries;
    if (!exists(f, suffix) || strcmp(f->path, entries->path) == 0)
        return CX_OK;
    size_t rewards = entries->reward_count;
    bool labelled = entries->labels != NULL;
    cx_status status = read_file(f, section, name);
    if (status == CX_BAD_INPUT) {
        cx_warn(f->err, "%s; the file is ignored", f->err->message);
        cx_entries_drop_rewards(entries, rewards);
        if (!labelled) {
            cx_strings_free(entries->labels, entries->size);
            entries->labels = NULL;
        }
        f->err->status = CX_OK;
        return CX_OK;
    }
    if (status != CX_OK || section == CX_SIZES)
        return status;
    const char *slash = strrchr(f->path, '/');
    cx_error_append(&f->used, "%s%s", *f->used.message ? ", " : "", slash ? slash + 1 : f->path);
    return f->config ? cx_config_add_input(f->config, f->path, f->err) : CX_OK;
}

/* PRISM numbers the files of several rewards: model1.srew, model2.srew. One of those may as well
 * belong to a model1.tra. */
static cx_status read_numbered_rewards(finder *f)
{
    for (int k = 1;; k++) {
        char matrix[SUFFIX_SIZE], suffix[SUFFIX_SIZE], name[SUFFIX_SIZE];
        snprintf(matrix, sizeof matrix, "%d.tra", k);
        snprintf(suffix, sizeof suffix, "%d.srew", k);
        snprintf(name, sizeof name, "reward%d", k);
        if (exists(f, matrix) || !exists(f, suffix))
            return CX_OK;
        CX_TRY(read_companion(f, suffix, CX_STATE_REWARDS, name));
    }
}

static cx_status read_all(finder *f)
{
    if (!f->entries->from_checker) {
        CX_TRY(read_companion(f, ".sz", CX_SIZES, ""));
        return read_companion(f, ".cd", CX_COORDINATES, "");
    }
    CX_TRY(read_companion(f, ".sta", CX_STATES, ""));
    CX_TRY(read_companion(f, ".srew", CX_STATE_REWARDS, "reward"));
    CX_TRY(read_numbered_rewards(f));
    CX_TRY(read_companion(f, ".rew", CX_BARE_REWARDS, "reward"));
    return read_companion(f, ".lab", CX_PROPOSITIONS, "");
}

cx_status cx_read_companions(cx_entries *entries, cx_config *config, cx_error *err)
{
    finder f = {.entries = entries, .config = config, .err = err};
    f.stem_length = (size_t)(cx_extension(entries->path) - entries->path);
    f.path = cx_alloc(f.stem_length + SUFFIX_SIZE, 1, err);
    if (!f.path)
        return CX_NO_MEMORY;
    memcpy(f.path, entries->path, f.stem_length);
    cx_status status = read_all(&f);
    if (status == CX_OK && *f.used.message)
        cx_note(err, "%s: labels and rewards are from %s", entries->path, f.used.message);
    free(f.path);
    return status;
}

static bool fits_companion(const cx_preview *preview)
{
    static const char *const extensions[] = {".sta", ".lab", ".srew", ".trew",
                                             ".rew", ".cd",  ".sz",   NULL};
    return cx_is_one_of(cx_extension(preview->path), extensions);
}

static cx_status refuse_companion(cx_text *text, cx_entries *entries, cx_error *err)
{
    return cx_fail_at(
        err, entries->path, 0,
        "a %s file holds no transitions; name the .tra or .Rii file that it goes with",
        cx_extension(text->path));
}

const cx_matrix_format cx_format_companion = {fits_companion, refuse_companion};
