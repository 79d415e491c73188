#include "reading.h"

#include "formats/vector_file.h"

/* `expected` is the values, or "!" and part of the error. */
typedef struct vector_case {
    const char *content, *expected;
} vector_case;

static int check_vector(const vector_case *test, size_t count, char *const *labels)
{
    cx_vector_request request = {-100, 100, labels, "cost"};
    cx_error got = {0};
    double *values;
    listen();
    unit_write_file("v", test->content);
    if (cx_vector_read("v", &request, &count, &values, &err) != CX_OK)
        return *test->expected == '!' && strstr(err.message, test->expected + 1)
                   ? 0
                   : fault(test->content, test->expected, err.message);
    for (size_t k = 0; k < count; k++)
        cx_error_append(&got, k > 0 ? " %g" : "%g", values[k]);
    free(values);
    return strcmp(got.message, test->expected) == 0
               ? 0
               : fault(test->content, test->expected, got.message);
}

#define VALUES "0.5 -2 7"

TEST(reads_the_same_with_or_without_a_known_count)
{
    static const vector_case cases[] = {
        {"0.5\n-2\n7\n", VALUES},
        {"1/2, -2, 7", VALUES},
        {"[0.5, -2, 7]\n", VALUES},
        {"0,5;-2;7\n", VALUES},
        {"0,5\n-2\n7\n", VALUES},
        {"0,5\n-2,0\n7,0\n", VALUES},
        {"0,5\n0,25\n0,25\n", "0.5 0.25 0.25"},
        {"Fields of the survey\n\nfield\n0.5\n# so far\n-2\n7\n", VALUES},
        {"Exported,2024-05-06\nRows,3\n\nvar,threshold\nx,0.5\ny,-2\nz,7\n", VALUES},
        {"x 0.5\ny -2\nz 7\nTotal 5.5\n", VALUES},
        {"x,y,z\n0.5,-2,7\n", VALUES},
        {",x,y,z\nfield,0.5,-2,7\n", VALUES},
        {"0,1,2\n0.5,-2,7\n", VALUES},
        {",0\n0,0.5\n1,-2\n2,7\n", VALUES},
        {"\"\",\"x\"\n\"1\",0.5\n\"2\",-2\n\"3\",7\n", VALUES},
        {"\"x\"\n\"1\" 0.5\n\"2\" -2\n\"3\" 7\n", VALUES},
        {"2 7\n0 0.5\n1 -2\n", VALUES},
        {",name,value\n0,x,0.5\n1,y,-2\n2,z,7\n", VALUES},
        {"value,name\n0.5,x\n-2,y\n7,z\n", VALUES},
        {"value,name\n2,x\n1,y\n3,z\n", "2 1 3"},
        {"size,Cost\n4,0.5\n4,-2\n4,7\n", VALUES},
        {"%%MatrixMarket matrix array real general\n3 1\n0.5\n-2\n7\n", VALUES},
        {"%%MatrixMarket matrix coordinate real general\n3 1 1\n2 1 4\n", "0 4 0"},
        {"NaN\n1\n2\n", "!v:1: 'NaN'"},
        {"1\n#N/A\n2\n", "!v:2: '#N/A'"},
        {"x,1\ny,\nz,2\n", "!v:2: the value is missing"},
        {"x,\ny,1\nz,2\n", "!v:1: the value is missing"},
        {"x,about 1\ny,1\nz,2\n", "!v:1: 'about 1'"},
        {"name,h\nx,high\ny,1\nz,2\n", "!v:2: 'high'"},
        {"1\n200\n2\n", "!v:2: 200 is out of range"},
        {"4.5,5\n6.5,7\n8.5,9\n", "!2 columns of numbers"},
    };
    int faults = 0;
    for (size_t k = 0; k < CX_COUNT(cases); k++)
        faults += check_vector(&cases[k], 0, NULL) + check_vector(&cases[k], 3, NULL);
    assert_int_equal(faults, 0);
}

TEST(matches_by_label)
{
    static const vector_case cases[] = {
        {"z,7\nX,0.5\ny,-2\n", VALUES},
        {"z,x,y\n7,0.5,-2\n", VALUES},
        {",var,h\n0,z,7\n1,x,0.5\n2,y,-2\n", VALUES},
        {"0.5\n-2\n7\n", VALUES},
        {"0\n0.5\n-2\n7\n", VALUES},
        {"# State rewards\n3 1\n1 4\n", "0 4 0"},
        {"z,7\nx,0.5\nw,-2\n", "!no value is labelled 'y'"},
        {"1\n2\n", "!has 2 values, but 3 are needed"},
    };
    int faults = 0;
    for (size_t k = 0; k < CX_COUNT(cases); k++)
        faults += check_vector(&cases[k], 3, (char *[]){"x", "y", "z"});
    assert_int_equal(faults, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_same_with_or_without_a_known_count),
        cmocka_unit_test(matches_by_label),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
