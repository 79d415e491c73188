"""Orders by name and from files."""

import pytest

LABELLED = ",a,b,c,d\na,.6,.2,.2,0\nb,.1,.7,0,.2\nc,.1,0,.7,.2\nd,0,.1,.1,.8\n"


def covers(coalex, order, matrix=LABELLED):
    coalex.write("P.csv", matrix)
    picture = coalex.run("check", "P.csv", "--order", coalex.write("order.txt", order),
                         "--only", "weak_up", "--graphviz", "-").stdout
    return sorted((int(line.split()[0]), int(line.split()[2].rstrip(";")))
                  for line in picture.splitlines() if " -> " in line)


@pytest.mark.parametrize("order", [
    "0,1,0,0\n0,0,0,0\n0,0,0,1\n1,0,0,0\n",
    "1 1 0 0\n0 1 0 0\n1 1 1 1\n1 1 0 1\n",
    "1.0e0,1,0,0\n0,1,0,0\nTRUE,true,1,1\n1,1,False,1\n",
    ",c,d,a,b\nc,1,1,1,1\nd,0,1,1,1\na,0,0,1,1\nb,0,0,0,1\n",
    "2 3\n3 0\n0 1\n2 1\n1 1\n",
    "# pairs\nlower,upper\nc,d\nd,a\na,b\n",
    "upper,lower\nd,c\nA,d\nb,a\n",
    "c < d <= a\na < b\n",
    "c<d<a\na<=b\n",
    "%%MatrixMarket matrix coordinate pattern general\n4 4 3\n3 4\n4 1\n1 2\n",
])
def test_forms_of_one_order(coalex, order):
    assert covers(coalex, order) == [(0, 1), (2, 3), (3, 0)]


def test_labels_that_are_numbers_are_not_mixed_with_numbers(coalex):
    matrix = ",1,2,3\n1,.5,.5,0\n2,.5,0,.5\n3,0,.5,.5\n"
    assert covers(coalex, "1 2\n3 2\n", matrix) == [(0, 1), (2, 1)]
    assert covers(coalex, "1 2\n0 2\n", matrix) == [(0, 2), (1, 2)]


@pytest.mark.parametrize("order, expected", [
    ("1,1\n0,1\n", [(0, 1)]), ("1,0\n1,1\n", [(1, 0)]), ("1,0\n0,1\n", []), ("1 0\n", [(1, 0)])])
def test_two_states(coalex, order, expected):
    assert covers(coalex, order, ".5,.5\n.5,.5\n") == expected


@pytest.mark.parametrize("order, words", [
    ("a b\nb c\nc a\nc d\n", "cycle 'a' <= 'b' <= 'c' <= 'a'"),
    ("1,1,0,0\n1,1,0,0\n0,0,1,0\n0,0,0,1\n", "cycle 'a' <= 'b' <= 'a'"),
    ("1,1,0,0\n0,1,1,0\n0,0,1,0\n0,0,0,1\n", ":1: the relation is not an order, since it is not "
                                             "transitive: 'a' <= 'c'"),
    ("1,0,0,0\n0,0,0,0\n0,0,1,0\n0,0,0,1\n", "not reflexive"),
    ("1,1,1\n0,1,1\n0,0,1\n", "3 states, and the chain has 4"),
    ("1,1,1,1\n0,1,.5,1\n0,0,1,1\n0,0,0,1\n", ":2: an order's matrix holds 0 and 1"),
    ("1 2\n3 4\n", ":2: there is no state 4"),
    ("a b\nb e\n", ":2: no state is called 'e'"),
    ("x y\na b\nz w\n", ":3: no state is called 'z'"),
    ("0 1\n1 2\n2 3 1\n", ":3: a pair is two states"),
    (",a,b,c,e\na,1,1,1,1\nb,0,1,1,1\nc,0,0,1,1\ne,0,0,0,1\n", ":5: the chain has no state 'e'"),
    ("", "order.txt"),
])
def test_bad_order_files(coalex, order, words):
    coalex.write("P.csv", LABELLED)
    message = coalex.refuses("check", "P.csv", "--order", coalex.write("order.txt", order).name)
    assert words in message and "order.txt" in message


@pytest.mark.parametrize("name, words", [
    ("cube", "power of 2"), ("partitions", "Bell number"), ("grid:2x2", "has 4 states"),
    ("grid:3x", "as in grid:3x4"), ("grid", "as in grid:3x4"), ("grid:4294967299", "states"),
    ("totl", "did you mean total"),
])
def test_bad_order_names(coalex, name, words):
    coalex.write("P.csv", ".5,.5,0\n.5,0,.5\n0,.5,.5\n")
    assert words in coalex.refuses("check", "P.csv", "--order", name)


def with_order(coalex, order):
    model = {"type": "matrix", "file": coalex.write("P.csv", LABELLED).name, "order": order}
    return {"model": model, "method": "cftp-monotone", "seed": 1}


def test_a_config_may_hold_the_pairs(coalex):
    pairs = coalex.write("pairs.txt", "a b\na c\nb d\nc d\n")
    square = coalex.sample(with_order(coalex, pairs.name))
    listed = coalex.sample(with_order(coalex, [["a", "b"], [0, 2], ["b", 3], ["c", "d"]]))
    assert (listed["states"] == square["states"]).all()


@pytest.mark.parametrize("order, words", [
    ([[0, 1], [1, 0]], "cycle"), ([[0, 4]], "no state '4'"), ([["a", "e"]], "no state 'e'"),
    ([0, 1, 2, 3], "expected pairs"),
])
def test_bad_pairs_in_a_config(coalex, order, words):
    message = coalex.refuses("sample", coalex.write("a.yaml", with_order(coalex, order)))
    assert words in message and "a.yaml:" in message
