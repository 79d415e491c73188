#include "reading.h"

#include "formats/text.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static void check_text(const char *bytes, size_t size, const char *expected)
{
    char *text;
    listen();
    write_bytes("file", bytes, size);
    assert_ok(cx_text_load("file", 1 << 24, &text, &err));
    assert_string_equal(text, expected);
    free(text);
}

TEST(decodes_every_encoding)
{
    const char *expected = "a\xC3\xA9\nb\n";
    check_text(BYTES("a\xC3\xA9\nb"), expected);
    check_text(BYTES("\xEF\xBB\xBF"
                     "a\xC3\xA9\r\nb\r\n"),
               expected);
    check_text(BYTES("\xFF\xFE"
                     "a\0\xE9\0\r\0\n\0b\0"),
               expected);
    check_text(BYTES("\xFE\xFF\0a\0\xE9\0\n\0b"), expected);
    check_text(BYTES("\xFF\xFE\0\0a\0\0\0\xE9\0\0\0\n\0\0\0b\0\0\0"), expected);
    check_text(BYTES("\xFF\xFE\x3D\xD8\x00\xDE"), "\xF0\x9F\x98\x80\n");
    check_text(BYTES("1\0,\0002\0\n\0"), "1,2\n");
    assert_string_equal(said.message, "");
    check_text(BYTES("a\xE9\rb\r"), expected);
    assert_non_null(strstr(said.message, "file:1: not UTF-8, so read as Windows-1252"));
}

TEST(tidies_what_copying_leaves)
{
    check_text(BYTES("```csv\n\xE2\x88\x92"
                     "1\xC2\xA0\x1B[1;31m2\x1B[0m\n```\n"),
               "\n-1 2\n\n");
    check_text(BYTES("0.1\0005 and enough text that it is not UTF-16"),
               "0.1 5 and enough text that it is not UTF-16\n");
}

/* Line ends and characters straddle the buffer's edges at some length or other. */
TEST(reads_across_buffers)
{
    enum { SIZE = 1 << 16 };
    char *bytes = unit_alloc(3, SIZE), *expected = unit_alloc(3, SIZE);
    for (size_t length = 2 * SIZE - 5; length < 2 * SIZE + 2; length++) {
        memset(bytes, 'x', length);
        memset(expected, 'x', length);
        snprintf(bytes + length, SIZE / 2, "\xC3\xA9\r\n\r\ny\xC2\xA0");
        snprintf(expected + length, SIZE / 2, "\xC3\xA9\n\ny \n");
        check_text(bytes, strlen(bytes), expected);
    }
    free(bytes);
    free(expected);
}

TEST(refuses_what_is_no_text)
{
    char *text;
    listen();
    write_bytes("file", BYTES("\x89HDF\r\n\x1A\n"));
    assert_refused(cx_text_load("file", 99, &text, &err), CX_BAD_INPUT, "an HDF5 file");
    write_bytes("file", BYTES("PK\3\4"));
    assert_refused(cx_text_load("file", 99, &text, &err), CX_BAD_INPUT, "save the table as CSV");
    write_bytes("file", BYTES("\1\2\3\4\5\6\7"));
    assert_refused(cx_text_load("file", 99, &text, &err), CX_BAD_INPUT, "binary");
    assert_refused(cx_text_load(".", 99, &text, &err), CX_BAD_INPUT, "directory");
    assert_refused(cx_text_load("absent", 99, &text, &err), CX_BAD_INPUT, "absent: cannot open");
}

TEST(refuses_an_endless_line)
{
    size_t size = CX_LONGEST_LINE + (1 << 20);
    char *bytes = memset(unit_alloc(size, 1), '7', size), *text;
    bytes[0] = '\n';
    listen();
    write_bytes("file", bytes, size);
    assert_refused(cx_text_load("file", SIZE_MAX, &text, &err), CX_BAD_INPUT,
                   "file:2: the line is longer than the limit");
    remove("file");
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_every_encoding),  cmocka_unit_test(tidies_what_copying_leaves),
        cmocka_unit_test(reads_across_buffers),    cmocka_unit_test(refuses_what_is_no_text),
        cmocka_unit_test(refuses_an_endless_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
