#include "formats/matrix/preview.h"

#include "core/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void take_line(char *line, cx_preview_line *out)
{
    snprintf(out->text, sizeof out->text, "%s", line);
    memcpy(out->cut, out->text, sizeof out->cut);
    char *cursor = out->cut;
    for (size_t k = 0; k < CX_PREVIEW_WORDS; k++) {
        const char *word = cx_next_word(&cursor);
        out->words[k] = word && *word != '#' ? word : "";
        cursor += *out->words[k] ? 0 : strlen(cursor);
    }
    for (const char *word; (word = cx_next_word(&line)) && *word != '#';)
        out->count++;
}

void cx_preview_take(cx_text *text, cx_preview *preview)
{
    *preview = (cx_preview){.path = text->path};
    cx_text_rewind(text);
    for (const char *line; !*preview->banner && (line = cx_text_line(text));)
        snprintf(preview->banner, sizeof preview->banner, "%s", cx_skip_blanks(line));
    cx_text_rewind(text);
    for (size_t k = 0; k < CX_PREVIEW_LINES; k++) {
        char *line = cx_text_content(text), none[] = "";
        preview->count += line != NULL;
        preview->lines[k].number = text->line;
        take_line(line ? line : none, &preview->lines[k]);
    }
    cx_text_rewind(text);
}

uint64_t cx_preview_integer(const cx_preview *preview, size_t line, size_t word)
{
    const char *text = preview->lines[line].words[word];
    if (!*text || text[strspn(text, "0123456789")])
        return CX_NOT_DIGITS;
    uint64_t value = strtoull(text, NULL, 10);
    return CX_MIN(value, UINT64_C(1) << 63);
}
