"""Users' files through the program: the same answer however saved, or one clear message."""

import numpy as np
import pytest

from support.fit import stationary

TABLE = ",sun,rain,névé\nsun,0.5,0.25,0.25\nrain,0.1,0.2,0.7\nnévé,0,1,0\n"
LAW = stationary([[0.5, 0.25, 0.25], [0.1, 0.2, 0.7], [0, 1, 0]])


@pytest.mark.parametrize("encoding, end, separator", [
    ("utf-8-sig", "\r\n", ","), ("utf-16", "\r\n", "\t"), ("cp1252", "\r", ";")])
def test_every_encoding_gives_the_same_run(coalex, encoding, end, separator):
    def save(name, text):
        coalex.write(name, text.replace("\n", end).encode(encoding))

    def saved_abroad(text):
        return text if separator == "," else text.replace(",", separator).replace(".", ",")

    save("p.csv", saved_abroad(TABLE))
    save("cost.csv", saved_abroad("state,cost\nnévé,2.5\nsun,0\nrain,1\n"))
    save("run.yaml", "# météo\nMODEL: {Type: Matrix, file: p.csv, rewards: {cost: cost.csv}}\n")
    np.testing.assert_allclose(coalex.json("solve", "p.csv")["pi"], LAW)
    run = coalex.sample("run.yaml", "--samples", 100, "--seed", 1)
    assert [label.decode() for label in run["state_labels"]] == ["sun", "rain", "névé"]
    assert np.array_equal(run["observables/cost"], np.array([0, 1, 2.5])[run["states"]])


@pytest.mark.parametrize("name, content, words", [
    ("p.csv", None, "p.csv: cannot open"),
    ("p.csv", "1,0\n1.5,-0.5\n", "p.csv:2: negative entry"),
    ("p.csv", "0.5,0.5,0\n1,0\n0,1,0\n", "p.csv:2: ragged row"),
    ("p.csv", "0.5,0.5\nNaN,0\n", "p.csv:2: 'NaN'"),
    ("p.csv", "3,1\n2,2\n", "--normalize"),
    ("p.xlsx", b"PK\3\4\x14\0", "save the table as CSV"),
    ("c.yaml", "model: {type: matrix, file: gone.csv}\n", "c.yaml:1: file: cannot open gone.csv"),
    ("c.yaml", "model:\n  type: ising\n  lattice: [4]\n  betta: 1\n", "c.yaml:4: unknown key"),
])
def test_bad_input_gets_one_message(coalex, name, content, words):
    if content is not None:
        coalex.write(name, content)
    message = coalex.refuses("sample", name, "--output", "run.h5")
    assert words in message and len(message.splitlines()) == 1


def test_options_settle_counts_or_rates(coalex):
    coalex.write("n.csv", "3,1\n6,6\n")
    np.testing.assert_allclose(coalex.json("solve", "n.csv", "--normalize")["pi"], [2 / 3, 1 / 3])
    rates = coalex.json("solve", "n.csv", "--time", "continuous")
    np.testing.assert_allclose(rates["pi"], [6 / 7, 1 / 7])
    assert "neither" in coalex.refuses("solve", "n.csv", "--time", "daily")


def test_an_option_picks_a_closed_class(coalex):
    coalex.write("p.csv", "a,b,c\n1,0,0\n0,0.5,0.5\n0,1,0\n")
    assert "--class" in coalex.refuses("sample", "p.csv", "--output", "run.h5")
    pi = coalex.json("solve", "p.csv", "--class", "c")["pi"]
    np.testing.assert_allclose(pi, [0, 2 / 3, 1 / 3])
    run = coalex.sample("p.csv", "--class", "c", "--samples", 200, "--seed", 1)
    assert set(run["states"]) == {1, 2}
