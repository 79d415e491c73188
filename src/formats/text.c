#include "formats/text.h"

#include "core/memory.h"
#include "formats/encoding.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LEAST_CHUNK = 512, CHUNK = 1 << 16, LARGEST_HELD = 1 << 30 };

/* Reads until `size` bytes or the end have come. */
static cx_status read_bytes(cx_text *text, char *into, size_t size, size_t *got, cx_error *err)
{
    for (*got = 0; *got < size;) {
        ssize_t count = text->regular
                            ? pread(text->descriptor, into + *got, size - *got, (off_t)text->offset)
                            : read(text->descriptor, into + *got, size - *got);
        if (count < 0 && errno == EINTR)
            continue;
        if (count < 0)
            return cx_fail_at(err, text->path, 0, "cannot read it: %s", strerror(errno));
        if (count == 0)
            break;
        *got += (size_t)count;
        text->offset += (size_t)count;
    }
    return CX_OK;
}

/* Reads on after the `size` bytes in the buffer, and keeps all as `whole`. */
static cx_status hold_whole(cx_text *text, size_t size, cx_encoding encoding, cx_error *err)
{
    for (size_t got = size; got > 0; size += got) {
        if (size > LARGEST_HELD)
            return cx_fail_at(err, text->path, 0,
                              "a pipe or a UTF-16 file is limited to 1 GiB; save it as UTF-8");
        CX_TRY(cx_reserve(&text->buffer, &text->capacity, size + text->chunk, 1, err));
        CX_TRY(read_bytes(text, text->buffer + size, text->chunk, &got, err));
    }
    if (encoding.unit == 1) {
        text->whole = text->buffer;
        text->size = size;
    } else {
        text->whole = cx_alloc(2 * size + 4, 1, err);
        if (!text->whole)
            return CX_NO_MEMORY;
        text->size = cx_encoding_narrow(encoding, (unsigned char *)text->buffer, size, text->whole);
        free(text->buffer);
    }
    text->buffer = NULL;
    text->capacity = 0;
    return CX_OK;
}

static cx_status inspect(cx_text *text, cx_error *err)
{
    struct stat about;
    if (text->descriptor < 0 || fstat(text->descriptor, &about) != 0)
        return cx_fail_at(err, text->path, 0, "cannot open it: %s", strerror(errno));
    if (S_ISDIR(about.st_mode))
        return cx_fail_at(err, text->path, 0, "it is a directory, not a file");
    text->regular = S_ISREG(about.st_mode);
    text->size = (uint64_t)about.st_size;

    size_t size;
    text->chunk = text->regular ? CX_MIN(CX_MAX(text->size, LEAST_CHUNK), CHUNK) : CHUNK;
    CX_TRY(cx_reserve(&text->buffer, &text->capacity, 2 * text->chunk + 1, 1, err));
    CX_TRY(read_bytes(text, text->buffer, text->chunk, &size, err));
    const char *kind = cx_binary_kind((unsigned char *)text->buffer, size);
    if (kind)
        return cx_fail_at(err, text->path, 0, "not a text file: it is %s", kind);
    cx_encoding encoding = cx_encoding_detect((unsigned char *)text->buffer, size);
    return text->regular && encoding.unit == 1 ? CX_OK : hold_whole(text, size, encoding, err);
}

cx_status cx_text_open(cx_text *text, const char *path, cx_error *err)
{
    *text = (cx_text){.path = path, .descriptor = open(path, O_RDONLY | O_CLOEXEC)};
    cx_status status = inspect(text, err);
    if (status != CX_OK)
        cx_text_close(text, status, err);
    cx_text_rewind(text);
    return status;
}

void cx_text_rewind(cx_text *text)
{
    text->line = 0;
    text->offset = 0;
    text->start = text->end = 0;
    text->after_return = false;
}

cx_status cx_text_close(cx_text *text, cx_status status, cx_error *err)
{
    if (text->descriptor >= 0)
        close(text->descriptor);
    free(text->whole);
    free(text->buffer);
    free(text->tidy);
    if (text->failure.status != CX_OK)
        return cx_fail(err, text->failure.status, "%s", text->failure.message);
    if (text->legacy_line > 0)
        cx_note(err, "%s:%ld: not UTF-8, so read as Windows-1252", text->path, text->legacy_line);
    return status;
}

/* Turns CRLF and CR into LF, and returns the new size. */
static size_t unify_line_ends(cx_text *text, char *data, size_t size)
{
    if (!text->after_return && !memchr(data, '\r', size))
        return size;
    size_t kept = 0;
    bool after_return = text->after_return;
    for (size_t k = 0; k < size; k++) {
        char c = data[k];
        if (c != '\n' || !after_return)
            data[kept++] = (char)(c == '\r' ? '\n' : c);
        after_return = c == '\r';
    }
    text->after_return = after_return;
    return kept;
}

static bool is_plain_ascii(const char *data, size_t size)
{
    /* Being signed, the bytes above ASCII count as less than a space. */
    typedef signed char bytes __attribute__((vector_size(16)));
    bytes odd = {0};
    for (size_t k = 0; k < size; k += sizeof(bytes)) {
        bytes some = (bytes){0} + ' ';
        if (size - k >= sizeof some)
            memcpy(&some, data + k, sizeof some);
        else
            memcpy(&some, data + k, size - k);
        odd |= (some > '~') | ((some < ' ') & (some != '\n') & (some != '\t'));
    }
    uint64_t halves[2];
    memcpy(halves, &odd, sizeof halves);
    return (halves[0] | halves[1]) == 0;
}

/* Adds a chunk to the unfinished line in the buffer; false at the end and on failure. */
static bool refill(cx_text *text)
{
    size_t kept = text->end - text->start, got = 0;
    if (kept > CX_LONGEST_LINE) {
        cx_error_set_at(&text->failure, text->path, text->line + 1,
                        "the line is longer than the limit of %d MiB", CX_LONGEST_LINE >> 20);
        return false;
    }
    if (cx_reserve(&text->buffer, &text->capacity, kept + text->chunk + 1, 1, &text->failure))
        return false;
    if (text->start > 0)
        memmove(text->buffer, text->buffer + text->start, kept);
    char *fresh = text->buffer + kept;
    if (text->whole) {
        got = CX_MIN(text->chunk, text->size - text->offset);
        memcpy(fresh, text->whole + text->offset, got);
        text->offset += got;
    } else if (read_bytes(text, fresh, text->chunk, &got, &text->failure) != CX_OK) {
        return false;
    }
    size_t added = unify_line_ends(text, fresh, got);
    if (kept < text->chunk)
        text->plain = is_plain_ascii(text->buffer, kept);
    text->plain = text->plain && is_plain_ascii(fresh, added);
    text->start = 0;
    text->end = kept + added;
    return got > 0;
}

/* The length of the line at `start`, or SIZE_MAX if there is none. */
static size_t find_line(cx_text *text)
{
    size_t searched = 0;
    do {
        size_t held = text->end - text->start;
        if (held > searched) {
            const char *line = text->buffer + text->start;
            const char *end = memchr(line + searched, '\n', held - searched);
            if (end)
                return (size_t)(end - line);
        }
        searched = held;
    } while (refill(text));
    return searched > 0 && text->failure.status == CX_OK ? searched : SIZE_MAX;
}

char *cx_text_line(cx_text *text)
{
    size_t length = text->failure.status == CX_OK ? find_line(text) : SIZE_MAX;
    if (length == SIZE_MAX)
        return NULL;
    char *line = text->buffer + text->start;
    line[length] = '\0';
    text->start = CX_MIN(text->start + length + 1, text->end);
    text->line++;
    if (!text->plain) {
        if (cx_reserve(&text->tidy, &text->tidy_capacity, 3 * length + 1, 1, &text->failure))
            return NULL;
        if (cx_encoding_tidy((unsigned char *)line, length, text->tidy) && !text->legacy_line)
            text->legacy_line = text->line;
        line = text->tidy;
    }
    if (line[0] == '`' && cx_after(line, "```"))
        line[0] = '\0';
    return line;
}

char *cx_text_content(cx_text *text)
{
    for (char *line; (line = cx_text_line(text));) {
        line = cx_skip_blanks(line);
        if (cx_is_digit(*line) || (*line && !cx_is_comment(line)))
            return line;
    }
    return NULL;
}

cx_status cx_text_all(cx_text *text, size_t limit, char **out, cx_error *err)
{
    char *all = NULL;
    size_t size = 0, capacity = 0;
    cx_status status = cx_reserve(&all, &capacity, 1, 1, err);
    cx_text_rewind(text);
    for (const char *line; status == CX_OK && (line = cx_text_line(text));) {
        size_t length = strlen(line);
        status = size + length > limit
                     ? cx_fail_at(err, text->path, 0,
                                  "the file is larger than the limit of %zu MiB", limit >> 20)
                     : cx_reserve(&all, &capacity, size + length + 2, 1, err);
        if (status == CX_OK) {
            memcpy(all + size, line, length + 1);
            size += length;
            all[size++] = '\n';
        }
    }
    if (status == CX_OK && text->failure.status != CX_OK)
        status = cx_fail(err, text->failure.status, "%s", text->failure.message);
    if (status != CX_OK) {
        free(all);
        return status;
    }
    all[size] = '\0';
    *out = all;
    return CX_OK;
}

cx_status cx_text_load(const char *path, size_t limit, char **out, cx_error *err)
{
    cx_text text;
    CX_TRY(cx_text_open(&text, path, err));
    cx_status status = cx_text_all(&text, limit, out, err);
    cx_text_close(&text, status, err);
    return status;
}

bool cx_is_comment(const char *line)
{
    static const char *const errors[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    if (*line != '#')
        return *line == '%' || (line[0] == '/' && line[1] == '/');
    for (size_t k = 0; k < CX_COUNT(errors); k++)
        if (cx_after(line, errors[k]))
            return false;
    return true;
}

char *cx_after(const char *text, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncasecmp(text, prefix, length) == 0 ? (char *)text + length : NULL;
}

bool cx_is_one_of(const char *word, const char *const *list)
{
    while (*list && strcasecmp(word, *list) != 0)
        list++;
    return *list != NULL;
}

const char *cx_extension(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot : path + strlen(path);
}
