#include "formats/matrix/readers.h"

cx_status cx_matrix_read(cx_text *text, const cx_matrix_format *const *formats, cx_entries *entries,
                         cx_error *err)
{
    cx_preview preview;
    cx_preview_take(text, &preview);
    while (*formats && !(*formats)->fits(&preview))
        formats++;
    entries->path = text->path;
    entries->file_size = text->size;
    CX_TRY(*formats ? (*formats)->read(text, entries, err) : cx_read_rows(text, entries, err));
    if (text->failure.status != CX_OK)
        return text->failure.status;
    cx_entries_check_claim(entries, err);
    return CX_OK;
}
