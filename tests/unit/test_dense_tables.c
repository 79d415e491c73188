#include "chain_cases.h"

#define HEAD ",a,b,c\n"
#define BODY "a,0.5,0.25,0.25\nb,0.1,0.2,0.7\nc,0,1,0\n"
#define BARE "0.5,0.25,0.25\n0.1,0.2,0.7\n0,1,0\n"

TEST(reads_tables_as_they_are_saved)
{
    static const chain_case cases[] = {
        {"1\n", "1", ""},
        {",a\na,1\n", "1", ""},
        {"1/4,3/4\n1,0", TWO, ""},
        {"25%;75%\n100%;0%\n", TWO, ""},
        {"0,25 0,75\n1 0\n", TWO, ""},
        {"\"0,25\",\"0,75\"\n1,0\n", TWO, ""},
        {"0.25,\t0.75\n1,\t0\n", TWO, ""},
        {"0.25\t\t0.75\n1 \t0\n", TWO, ""},
        {"0.25, 0.75;\n1, 0;\n", TWO, ""},
        {"0.25,0.75,\n1,0,\n,,\n", TWO, ""},
        {"# sun,rain\n0.25,0.75 # wet\n\n% more\n1,0\n", TWO, ""},
        {"sep=;\n0,25;0,75\n1;0\n", TWO, ""},
        {"2\n0.25 0.75\n1 0\n", TWO, "left out"},
        {"3 3\n0.5 0.25 0.25\n0.1 0.2 0.7\n0 1 0\n", THREE, "left out"},
        {"| | a | b |\n|---|---:|---:|\n| a | 0.25 | 0.75 |\n| b | 1 | 0 |\n", TWO, ""},
        {"     1    2\n1| 1/4  3/4 |\n2|  1    0  |\n", TWO, ""},
        {"     [,1] [,2]\n[1,] 0.25 0.75\n[2,] 1.00 0.00\n", TWO, NULL},
        {"P =\n\n    0.2500    0.7500\n    1.0000         0\n", TWO, NULL},
        {"P = [0.25 0.75; 1 0];\n", TWO, ""},
        {"P = [\n 0.25, ...\n 0.75\n 1, 0\n];\n", TWO, ""},
        {"[[0.25 0.75]\n [1.   0.  ]]\n", TWO, ""},
        {"P = np.array([[1/4,\n 3/4], [1, 0]])\n", TWO, ""},
        {"[0.25, 0.75]\n[1, 0]\n", TWO, ""},
        {"\"[0,1)\",0.25,0.75\n\"[1,2)\",1,0\n", TWO, ""},
        {"%,a,b\na,25,75\nb,100,0\n", TWO, "percent"},
        {",\"a\nx\",\"b \"\"y\"\"\"\n\"a\nx\",0.25,0.75\n\"b \"\"y\"\"\",1,0\n", TWO, ""},
        {",New York,state 2\nNew York,0.25,0.75\nstate 2,1,0\n", TWO, ""},
        {",50/50,NA\n50/50,0.25,0.75\nNA,1,0\n", TWO, ""},
        {",10,20,30+\n10,0.5,0.25,0.25\n20,0.1,0.2,0.7\n30+,0,1,0\n", THREE, ""},
        {"0.5,1.5,2.5\n" BARE, "!not square", NULL},
        {"Weather, by day,,\n,,,\n" HEAD BODY, THREE, ""},
        {"Exported,2024-05-06\nRows,3\nBy,someone\n\n" HEAD BODY, THREE, NULL},
        {"Table 1: transitions in 2020\n0.5 0.25 0.25\n0.1 0.2 0.7\n0 1 0\n", THREE, NULL},
        {",to,to,to\n" HEAD ",p,p,p\n" BODY "Source: a survey\n", THREE, "below the table"},
        {HEAD ",-,-,-\n" BODY, THREE, ""},
        {"to,a,b,c\nfrom,,,\n" BODY, THREE, ""},
        {HEAD BODY "Total,0.6,1.45,0.95\n", THREE, "row of totals"},
        {",a,b,Sum\na,0.25,0.75,1\nb,1,0,1\n", TWO, "column of totals"},
        {",a,b,All\na,0.25,0.75,1\nb,1,0,1\nAll,1.25,0.75,2\n", TWO, "totals"},
        {",a,b,All\na,0.5,0.25,0.25\nb,0.1,0.2,0.7\nAll,0,1,0\n", THREE, ""},
        {",name,a,b\n0,a,0.25,0.75\n1,b,1,0\n", TWO, ""},
        {",a,b,remark\na,0.25,0.75,wet\nb,1,0,dry\n", TWO, "holds text"},
        {",,a,b\n,a,0.25,0.75\n,b,1,0\n", TWO, ""},
        {",a,b\na,0.25,0.75\nb,1,\n", TWO, "1 empty cell"},
        {",a,b\na,,\nb,1,0\n", "1 0;1 0", "absorbing"},
        {",a,b\na,0,1\nb,,\n", "0 1;0 1", "absorbing"},
        {",1,\n,,1\n1,,\n", "0 1 0;0 0 1;1 0 0", "empty cells"},
        {",0.5,0.5\n0.5,,0.5\n0.5,0.5,\n", "0 0.5 0.5;0.5 0 0.5;0.5 0.5 0", "empty cells"},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

TEST(matches_columns_by_label)
{
    static const chain_case cases[] = {
        {",b,a\na,0.75,0.25\nb,0,1\n", TWO, "matched by label"},
        {",B,A\na,0.75,0.25\nb,0,1\n", TWO, "matched by label"},
        {",to_b,to_a\nfrom_a,0.75,0.25\nfrom_b,0,1\n", TWO, "matched by label"},
        {",X2,X1\n1,0.75,0.25\n2,0,1\n", TWO, "matched by label"},
        {",1,0\n0,0.75,0.25\n1,0,1\n", TWO, "matched by label"},
        {",A-,A+\nA+,0.75,0.25\nA-,0,1\n", TWO, "matched by label"},
        {"b,a,state\n0.75,0.25,a\n0,1,b\n", TWO, "matched by label"},
        {",x,y\na,0.25,0.75\nb,1,0\n", TWO, "by position"},
        {",b,a,x\n" BODY, "!m:4: the columns are in another order", NULL},
        {",a,b\na,0.25,0.75\na,1,0\n", "!m:3: two rows are labelled 'a'", NULL},
        {",a,a\na,0.25,0.75\nb,1,0\n", "!m:1: two columns are labelled 'a'", NULL},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

TEST(refuses_damaged_tables)
{
    static const chain_case cases[] = {
        {"", "!empty", NULL},
        {HEAD, "!no rows of numbers", NULL},
        {"0.5,0.5\n1\n", "!m:2: ragged", NULL},
        {"0.5,0.5\n0.2,0.3,0.5\n", "!m:2: ragged", NULL},
        {"0.5,0.5\n0.1,0.2,0.7\n0,1,0\n", "!m:1: ragged", NULL},
        {"0.5,0.25,0.25\n0.5,0.5\n0,1,0\n", "!m:2: ragged", NULL},
        {HEAD "a,1\nb,0.1,0.2,0.7\nc,0,1,0\n", "!m:2: ragged", NULL},
        {HEAD "a,0.5,0.25,0.25\nb,0.1,0.2,0.7,0\nc,0,1,0\n", "!m:3: ragged", NULL},
        {"NaN,0.5\n1,0\n", "!m:1: 'NaN' is not a number", NULL},
        {"0.5,0.5\nnan,nan\n", "!m:2: 'nan'", NULL},
        {"0.5,0.5\nabc,0\n", "!m:2: 'abc'", NULL},
        {"abc,0.25,0.25\n0.1,0.2,0.7\n0,1,0\n", "!m:1: 'abc'", NULL},
        {"0.5,0.25,0.25\n0.1,abc,0.7\n0,1,0\n", "!m:2: 'abc'", NULL},
        {"1,0,0\n0,1,0\n0,x,1\n", "!m:3: 'x'", NULL},
        {"#DIV/0!,#DIV/0!\n1,0\n", "!m:1: '#DIV/0!'", NULL},
        {HEAD "a,0.5,inf,0.25\nb,0.1,0.2,0.7\nc,0,1,0\n",
         "!'inf' is not a finite number (column 'b')", NULL},
        {"0,0.5,0.5\n1,0,0\n", "!2 rows and 3 columns", NULL},
        {",a,b,D\na,0.5,0.4,0.1\nb,0.1,0.8,0.1\n", "!the column 'D' has no row", NULL},
        {",a,b\na,0.5,0.5\nb,1,0\nc,1,0\n", "!the row 'c'", NULL},
        {",a,b\n\"a,0.25,0.75\nb,1,0\n", "!m:2: a quote", NULL},
        {"\"1,250\",30\n5,7\n", "!m:1: the comma", NULL},
        {"1.250;0,5\n5;7\n", "!m:1: the point", NULL},
        {"[[0.25, 0.75], [1]]", "!ragged", NULL},
        {"[[0.25, 0.75],\n [1, 0]", "!brackets", NULL},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

enum { NONE, FROM_ZERO, FROM_ONE, TENS, WORDS, LABEL_KINDS };
enum { NO_CORNER, EMPTY_CORNER, NAMED_CORNER, CORNER_KINDS };

typedef struct style {
    const char *separator, *quote;
    int rows, columns, corner;
    bool title, comma;
} style;

static void put_label(cx_error *text, const style *s, int kind, unsigned k)
{
    cx_error_append(text, kind == WORDS ? "%ss%u%s" : "%s%u%s", s->quote,
                    kind == TENS ? 10 * k + 10 : k + (kind == FROM_ONE), s->quote);
}

static void put_header(cx_error *text, const style *s, unsigned size)
{
    if (s->title)
        cx_error_append(text, "Transitions\n\n");
    if (s->rows && s->columns && s->corner != NO_CORNER)
        cx_error_append(text, "%s%s%s%s", s->quote, s->corner == NAMED_CORNER ? "state" : "",
                        s->quote, s->separator);
    for (unsigned j = 0; s->columns && j < size; j++) {
        put_label(text, s, s->columns, j);
        cx_error_append(text, "%s", j + 1 < size ? s->separator : "\n");
    }
}

static int check_style(const style *s, unsigned size, unsigned parts, cx_pcg *stream)
{
    cx_error text = {0}, expected = {0};
    put_header(&text, s, size);
    for (unsigned i = 0; i < size; i++) {
        unsigned shares[8] = {0};
        for (unsigned k = 0; k < parts; k++)
            shares[cx_pcg_next(stream) % size]++;
        if (s->rows) {
            put_label(&text, s, s->rows, i);
            cx_error_append(&text, "%s", s->separator);
        }
        for (unsigned j = 0; j < size; j++) {
            char number[16];
            snprintf(number, sizeof number, "%g", (double)shares[j] / parts);
            cx_error_append(&expected, "%s%s", j > 0 ? " " : i > 0 ? ";" : "", number);
            if (s->comma && number[1])
                number[1] = ',';
            cx_error_append(&text, "%s%s", number, j + 1 < size ? s->separator : "\n");
        }
    }
    return check_chain(&(chain_case){text.message, expected.message, NULL}, DEFAULTS);
}

/* Matrices of zeros and ones are the hardest to tell from their labels. */
TEST(reads_every_combination_of_styles)
{
    static const char *const separators[] = {",", ", ", ";", "\t", " ", " | "};
    cx_pcg stream = unit_stream(7);
    int faults = 0;
    for (int k = 0; k < 6000 && faults < 12; k++) {
        uint64_t r = cx_pcg_next(&stream);
        style s = {.separator = separators[(r & 0xFF) % CX_COUNT(separators)],
                   .quote = r >> 8 & 1 ? "\"" : "",
                   .rows = (int)((r >> 12 & 0xFF) % LABEL_KINDS),
                   .columns = (int)((r >> 20 & 0xFF) % LABEL_KINDS),
                   .corner = (int)((r >> 28 & 0xFF) % CORNER_KINDS),
                   .title = (r >> 36 & 3) == 0};
        s.comma = *s.separator != ',' && r >> 40 & 1;
        /* Other numbers than 0, 1, 2 are labels only where both sides have them. */
        if (s.rows == TENS || s.columns == TENS)
            s.rows = s.columns = TENS;
        faults += check_style(&s, 2 + (r >> 44 & 0xFF) % 5, r >> 52 & 3 ? 8 : 1, &stream);
    }
    assert_int_equal(faults, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_tables_as_they_are_saved),
        cmocka_unit_test(matches_columns_by_label),
        cmocka_unit_test(refuses_damaged_tables),
        cmocka_unit_test(reads_every_combination_of_styles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
