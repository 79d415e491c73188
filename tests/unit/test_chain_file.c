#include "chain_cases.h"

#define MARKET "%%MatrixMarket matrix "
#define DRN "// by hand\n@type: CTMC\n@parameters\n\n@reward_models\ncost\n@nr_states\n2\n@model\n"

TEST(reads_sparse_formats)
{
    static const chain_case cases[] = {
        {MARKET "coordinate real general\n% note\n2 2 3\n2 1 1\n1 2 .75\n1 1 .25\n", TWO, ""},
        {"%%matrixmarket MATRIX Array Real General\n2 2\n0.25\n1\n0.75\n0\n", TWO, ""},
        {MARKET "array real symmetric\n2 2\n0.25\n0.75\n0.25\n", "0.25 0.75;0.75 0.25", ""},
        {MARKET "coordinate pattern symmetric\n2 2 1\n2 1\n", "0 1;1 0", ""},
        {MARKET "coordinate real general\n2 2 4\n1 1 .25\n1 2 .5\n1 2 .25\n2 1 1\n", TWO,
         "m:5: this transition was listed before"},
        {"2 2 3\n\n1 1 0.25\n1 2 0.75\n2 1 1\n", TWO, ""},
        {"# Transitions (DTMC)\n2 3\n0 1 3/4 go\n0 0 1/4\n1 0 1\n", TWO, ""},
        {"2 3\n0 0.25:0 0.75:1:go\n1 1:0\n", TWO, ""},
        {"2 1\n0 1 1\n", "0 1;0 1", "absorbing"},
        {"2 2\n0 1 2\n1 0 3\n", RATES, "does not state its type"},
        {"3 3\n0 1 1\n1 2 1\n2 0 1\n", "0 1 0;0 0 1;1 0 0", ""},
        {"# Transitions (CTMC)\n2 4\n0 1 1 a\n0 1 1 b\n1 0 3\n1 1 9\n", RATES, "itself"},
        {"R = sparse(2,2);\nR(1,2)=2;\nR(2,1)=3;\n", RATES, "rates"},
        {"dTmC\n\n 0\t0 0.25 \n0 1 0.75\n1 0 1\n1 1 0\n", TWO, ""},
        {"CTMC\n0 1 2\n1 0 3\n", RATES, "uniformized"},
        {"DTMC\n0 1\n1 0\n", "0 1;1 0", NULL},
        {"STATES 2\nTRANSITIONS 3\n1 1 0.25\n1 2 0.75\n2 1 1", TWO, ""},
        {"states 2\ntransitions 1\n1 2 2\n2 1 3\n", RATES, "warning: m:2: the header declares 1"},
        {DRN
         "state 0 !2 [1] init\n\taction 0 [0]\n\t\t1 : 2\nstate 1 !3 [0]\n\taction 0\n\t\t0 : 3\n",
         RATES, NULL},
        {"@type: DTMC\n@placeholders\n$0 : 1/4\n@nr_states\n2\n@model\nstate 0\naction 0\n0 : "
         "$0\n1 : 0.75\nstate 1\naction 0\n0 : 1\n",
         TWO, ""},
        {"@type: DTMC \n@placeholders\n$0 : 1 \n@nr_states\n1\n@model\nstate 0\n0 : $0 \n", "1",
         ""},
        {"discrete sparse\n2\n0 0 2.5e-01\n0 1 7.5e-01\n1 0 1\nstop\n0\n", TWO, ""},
        {"continuous sparse\n2\n0 1 2\n1 0 3\n", RATES, "no line 'stop'"},
        {"  0  2 2.5E-01 0 7.5E-01 1\n  1  1 1.0E+00 0\n", TWO, ""},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

TEST(reads_long_tables)
{
    static const chain_case cases[] = {
        {"from,to,prob\na,a,0.25\na,b,0.75\nb,a,1\n", TWO, ""},
        {"From;To;P\n1;1;0,25\n1;2;0,75\n2;1;1\n", TWO, ""},
        {"prob,to,from\n0.75,b,a\n0.25,a,a\n1,a,b\n", TWO, ""},
        {"from,to,rate\n0,1,2\n1,0,3\n", RATES, "uniformized"},
        {"\"\",\"t0\",\"t1\",\"prob\"\n\"1\",\"0\",\"0\",0.25\n\"2\",\"0\",\"6+\",0.75\n\"3\",\"6+"
         "\",\"0\",1\n",
         TWO, ""},
        {"\"t0\" \"t1\" \"prob\"\n\"1\" \"a\" \"a\" 0.25\n\"2\" \"a\" \"b\" 0.75\n\"3\" \"b\" "
         "\"a\" 1\n",
         TWO, ""},
        {"today,tomorrow,chance\nsun,sun,0.25\nsun,rain,0.75\nrain,sun,1\n", TWO, "list"},
        {",today,tomorrow,chance\n0,sun,sun,0.25\n1,sun,rain,0.75\n2,rain,sun,1\n", TWO, "list"},
        {"a a 0.25\na b 0.75\nb a 1\n", TWO, "list"},
        {"0 0 0.25\n0 1 0.75\n1 0 1\n1 1 0\n", TWO, "list"},
        {"0 0 0.25\n0 1 0.75\n1 0 1\n", TWO, "list"},
        {"1 1 1\n2 2 0.5\n2 1 0.5\n3 1 1\n", "1 0 0;0.5 0.5 0;1 0 0", "list"},
        {"from,to,p\n10,10,0.25\n10,70,0.75\n70,10,1\n", TWO, "kept as labels"},
        {"a,a,0.25\na,c,0.75\nb,a,1\nc,b,1\n", "0.25 0 0.75;1 0 0;0 1 0", NULL},
        {"from,to,p\nup,up,0.25\nup,Up,0.75\nUp,up,1\nTotal,,2\n", TWO, "different names"},
        {",start,end\nstart,0.25,0.75\nend,1,0\n", TWO, ""},
        {"u,v\n0.25,0.75\n1,0\n", TWO, ""},
        {"source,mid,target\n0.5,0.25,0.25\n0.1,0.2,0.7\n0,1,0\n", THREE, ""},
        {"from,to,p\na,b,1\nb,a\n", "!m:3: the value is missing", NULL},
        {"from,to,mean,sd\na,b,1,0\nb,a,1,0\n", "!which column", NULL},
        {"from,to,p\n0,1,1\n1,0,1\n1,NaN,0.5\n", "!m:4: 'NaN'", NULL},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

TEST(refuses_other_models_as_what_they_are)
{
    static const chain_case cases[] = {
        {"# Transitions (MDP)\n2 2 2\n0 0 1 1\n1 0 0 1\n", "!MDP", NULL},
        {"2 3 3\n0 0 1 1 a\n0 1 0 1 b\n1 0 0 1 a\n", "!MDP", NULL},
        {"mdp\n0 0 1 1\n1 0 0 1\n", "!MDP", NULL},
        {"ma\n0 !\n* 1 2\n1 a\n* 0 1\n", "!m:1: this is an MDP", NULL},
        {"ctmdp\n0 0 1 1\n1 0 0 1\n", "!m:1: this is an MDP", NULL},
        {"S1 = sparse(2,2);\nS2 = sparse(2,2);\nS1(1,2)=1;\n", "!m:2: a second matrix", NULL},
        {DRN "state 0\naction 0\n1 : [0.9, 1]\n", "!intervals", NULL},
        {"@type: MDP\n@nr_states\n1\n", "!MDP", NULL},
        {DRN "state 0\naction 0\n1 : 1\naction 1\n0 : 1\n", "!m:13: this is an MDP", NULL},
        {"@type: DTMC\n@parameters\np\n", "!parametric", NULL},
        {"# Transitions (DTMC)\n2 2\n0 1 1-p\n1 0 p\n", "!parametric", NULL},
        {DRN "state 0 !5\naction 0\n1 : 1\nstate 1\n", "!exit rate", NULL},
        {MARKET "coordinate complex general\n1 1 1\n1 1 1 0\n", "!complex", NULL},
        {MARKET "coordinate real general\n2 3 1\n1 1 1\n", "!not square", NULL},
        {MARKET "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "!m:4: a symmetric", NULL},
        {MARKET "coordinate real general\n2 2 1\n0 1 1\n", "!m:3: state 0 is out of range", NULL},
        {MARKET "coordinate real general\n2 2 2\n1 2 1\n2 1", "!m:4: the line is incomplete", NULL},
        {MARKET "array real general\n2 2\n1\n0\n", "!cut short", NULL},
        {MARKET "coordinate real general\n1000000000000 1000000000000 1\n1 1 1\n", "!memory", NULL},
        {MARKET "coordinate real general\n2 2 99999999999\n1 1 1\n", "!claims", NULL},
        {"5000000 1\n0 0 1\n", "!more than a file", NULL},
        {"dtmc\n0 1900000000 1\n", "!m:2: 1900000001 states", NULL},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

static void check_rewards(const cx_chain *chain, const char *expected)
{
    cx_error got = {0};
    for (size_t k = 0; k < chain->reward_count; k++)
        cx_error_append(&got, "%s=%g,%g ", chain->rewards[k].name, chain->rewards[k].values[0],
                        chain->rewards[k].values[1]);
    assert_string_equal(got.message, expected);
}

#define TRA "2 2\n0 1 1\n1 0 1\n"
#define STA "# States\n(x,up)\n0:(0,false)\n1:(4,true)\n"
#define LAB "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"busy\"\n0: 0\n1: 2\n"
#define SREW "# Reward structure \"cost\"\n# State rewards\n2 1\n0 2.5\n"

TEST(takes_labels_and_rewards_from_companions)
{
    unit_write_file("a.sta", STA);
    unit_write_file("a.lab", LAB);
    unit_write_file("a1.srew", SREW);
    unit_write_file("a2.srew", "2 1\n1 7\n");
    cx_chain *chain = read_chain("a.tra", TRA);
    assert_string_equal(chain->labels[1], "(4,true)");
    check_rewards(chain, "cost=2.5,0 reward2=0,7 busy=0,1 ");
    cx_chain_free(chain);
    assert_refused(cx_chain_read("a.lab", &DEFAULTS, &chain, &err), CX_BAD_INPUT, "no transitions");

    chain = read_chain("b.pexp", TRA "\n" STA LAB SREW
                                     "# Reward structure\n# Transition rewards\n2 1\n0 1 5\n");
    assert_string_equal(chain->labels[0], "(0,false)");
    check_rewards(chain, "busy=0,1 cost=2.5,0 ");
    cx_chain_free(chain);

    unit_write_file("c.lab", "#DECLARATION\nidle\n#END\n2 idle\n");
    chain = read_chain("c.tra", "STATES 2\nTRANSITIONS 2\n1 2 1\n2 1 1\n");
    check_rewards(chain, "idle=0,1 ");
    cx_chain_free(chain);

    chain = read_chain(
        "d.drn",
        DRN "state 0 [4] init\naction 0\n1 : 2\nstate 1 [5] \"a b\" state\naction 0\n0 : 3\n");
    check_rewards(chain, "cost=4,5 a b=0,1 state_2=0,1 ");
    cx_chain_free(chain);
}

TEST(ignores_companions_of_another_model)
{
    unit_write_file("e.sta", "(x)\n0:(0)\n");
    unit_write_file("e.srew", "3 1\n0 1\n");
    cx_chain *chain = read_chain("e.tra", TRA);
    assert_true(!chain->labels && chain->reward_count == 0);
    assert_non_null(strstr(said.message, "warning: e.srew:1"));
    cx_chain_free(chain);
}

TEST(reads_xborne_by_columns_with_its_companions)
{
    unit_write_file("f.cd", "0 0 0\n1 1 0\n");
    unit_write_file("f.sz", "3\n2\n2\n");
    cx_chain *chain = read_chain("f.Cii", "0 1 1.0 1\n1 1 1.0 0\n");
    assert_string_equal(chain->labels[1], "(1,0)");
    assert_non_null(strstr(said.message, "declares 3 entries"));
    cx_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_sparse_formats),
        cmocka_unit_test(reads_long_tables),
        cmocka_unit_test(refuses_other_models_as_what_they_are),
        cmocka_unit_test(takes_labels_and_rewards_from_companions),
        cmocka_unit_test(ignores_companions_of_another_model),
        cmocka_unit_test(reads_xborne_by_columns_with_its_companions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
