#include "formats/encoding.h"

#include "core/memory.h"

#include <stdint.h>
#include <string.h>

enum { REPLACEMENT = 0xFFFD, ESCAPE = 0x1B, INSPECTED = 512 };

static bool starts_with(const unsigned char *data, size_t size, const char *magic, size_t length)
{
    return size >= length && memcmp(data, magic, length) == 0;
}

cx_encoding cx_encoding_detect(const unsigned char *head, size_t size)
{
    if (starts_with(head, size, "\xFF\xFE\0\0", 4) || starts_with(head, size, "\0\0\xFE\xFF", 4))
        return (cx_encoding){4, head[0] == 0};
    if (starts_with(head, size, "\xFF\xFE", 2) || starts_with(head, size, "\xFE\xFF", 2))
        return (cx_encoding){2, head[0] == 0xFE};

    /* Without a mark, UTF-16 shows by ASCII that alternates with zeros. */
    size_t units = CX_MIN(size, INSPECTED) / 2, little = 0, big = 0;
    for (size_t k = 0; k < units; k++) {
        little += head[2 * k] >= '\t' && head[2 * k] < 0x7F && head[2 * k + 1] == 0;
        big += head[2 * k] == 0 && head[2 * k + 1] >= '\t' && head[2 * k + 1] < 0x7F;
    }
    if (units >= 2 && 4 * CX_MAX(little, big) > 3 * units)
        return (cx_encoding){2, big > little};
    return (cx_encoding){1, false};
}

const char *cx_binary_kind(const unsigned char *head, size_t size)
{
    static const struct {
        const char *magic, *kind;
    } known[] = {
        {"\x89HDF", "an HDF5 file; `coalex summary` reads results"},
        {"\x1F\x8B", "compressed with gzip; unpack it first"},
        {"BZh91AY", "compressed with bzip2; unpack it first"},
        {"\3757zXZ", "compressed with xz; unpack it first"},
        {"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"},
        {"PK\3\4", "a workbook or a zip archive; save the table as CSV"},
        {"\xD0\xCF\x11\xE0", "an Excel workbook; save the table as CSV"},
        {"\x93NUMPY", "a numpy array; write it with numpy.savetxt"},
        {"MATLAB 5.0 MAT", "a MAT-file; write the matrix with writematrix"},
        {"MATLAB 7.3 MAT", "a MAT-file; write the matrix with writematrix"},
        {"%PDF-", "a PDF document"},
    };
    for (size_t k = 0; k < CX_COUNT(known); k++)
        if (starts_with(head, size, known[k].magic, strlen(known[k].magic)))
            return known[k].kind;
    if (cx_encoding_detect(head, size).unit > 1)
        return NULL;
    size_t inspected = CX_MIN(size, INSPECTED), controls = 0;
    for (size_t k = 0; k < inspected; k++)
        controls += head[k] < '\t' || (head[k] > '\r' && head[k] < ' ' && head[k] != ESCAPE);
    return controls > 2 + inspected / 32 ? "binary data" : NULL;
}

static char *put_utf8(char *out, uint32_t code)
{
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(leads[more] | code >> (6 * more));
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> (6 * more) & 0x3F));
    return out;
}

static bool is_character(uint32_t code)
{
    return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
}

static uint32_t unit_at(cx_encoding encoding, const unsigned char *data)
{
    uint32_t code = 0;
    for (size_t k = 0; k < encoding.unit; k++)
        code = code << 8 | data[encoding.big_endian ? k : encoding.unit - 1 - k];
    return code;
}

size_t cx_encoding_narrow(cx_encoding encoding, const unsigned char *data, size_t size, char *out)
{
    char *next = out;
    for (size_t k = 0; k + encoding.unit <= size; k += encoding.unit) {
        uint32_t code = unit_at(encoding, data + k);
        if (encoding.unit == 2 && code >> 10 == 0xD800 >> 10 && k + 4 <= size) {
            uint32_t low = unit_at(encoding, data + k + 2);
            if (low >> 10 == 0xDC00 >> 10) {
                code = 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
                k += 2;
            }
        }
        next = put_utf8(next, is_character(code) ? code : REPLACEMENT);
    }
    return (size_t)(next - out);
}

/* The length of the UTF-8 sequence at `data`, or 0 if there is none. */
static size_t get_utf8(const unsigned char *data, size_t size, uint32_t *code)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    *code = data[0];
    if (*code < 0x80)
        return 1;
    size_t more = (size_t)(*code >= 0xC0) + (*code >= 0xE0) + (*code >= 0xF0);
    if (more == 0 || more >= size || *code >= 0xF8)
        return 0;
    *code &= 0x3FU >> more;
    for (size_t k = 1; k <= more; k++) {
        if (data[k] >> 6 != 2)
            return 0;
        *code = *code << 6 | (data[k] & 0x3F);
    }
    return *code >= least[more] && is_character(*code) ? more + 1 : 0;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static size_t colour_code_length(const unsigned char *data, size_t size)
{
    if (!starts_with(data, size, "\x1B[", 2))
        return 0;
    size_t k = 2;
    while (k < size && data[k] >= '0' && data[k] <= ';')
        k++;
    return k < size && data[k] == 'm' ? k + 1 : 0;
}

/* Control characters become spaces rather than vanish, so that they never join two numbers. */
static bool is_spacing(uint32_t code)
{
    return (code < ' ' && code != '\t') || (code >= 0x7F && code <= 0xA0) ||
           (code >= 0x2000 && code <= 0x200A) || code == 0x2028 || code == 0x2029 ||
           code == 0x202F || code == 0x3000;
}

bool cx_encoding_tidy(const unsigned char *line, size_t size, char *out)
{
    bool legacy = false;
    for (size_t k = 0; k < size;) {
        size_t length = colour_code_length(line + k, size - k);
        if (length > 0) {
            k += length;
            continue;
        }
        uint32_t code;
        length = get_utf8(line + k, size - k, &code);
        if (length == 0) {
            code = from_windows_1252(line[k]);
            legacy = true;
            length = 1;
        }
        k += length;
        if (code != 0xFEFF && code != 0x200B)
            out = put_utf8(out, is_spacing(code) ? ' ' : code == 0x2212 ? '-' : code);
    }
    *out = '\0';
    return legacy;
}
