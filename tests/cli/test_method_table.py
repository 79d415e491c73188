"""The table of docs/methods.md: each pair that it offers is exact, and each other is refused."""

import re

import pytest

from support.fit import THRESHOLD, scaled
from support.program import ROOT

GRID = {"lattice": [2, 3], "boundary": "free"}
MODELS = {
    "matrix": {"file": "chain.csv"},
    "events": {"file": "events.csv"},
    "birth_death": {"size": 5, "up": 0.3, "down": 0.4},
    "ising": {**GRID, "beta": 0.3, "field": 0.2},
    "hard_core": {**GRID, "fugacity": 0.8},
    "random_cluster": {**GRID, "q": 2.5, "p": 0.5},
    "potts": {"lattice": [2, 2], "boundary": "free", "q": 3, "beta": 0.5},
    "network": {"queues": [{"name": "a", "capacity": 3}, {"name": "b", "capacity": 2}],
                "events": [{"rate": 1, "to": ["a"]}, {"rate": 1.2, "from": "a", "to": ["b"]},
                           {"rate": 1.1, "from": "b"}]},
    "move_to_front": {"weights": [3, 1, 2, 5]},
    "cube_walk": {"up": [0.1, 0.2, 0.1], "down": [0.2, 0.1, 0.1]},
}


def read_table():
    section = (ROOT / "docs" / "methods.md").read_text().split("## ")[1]
    head, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]]
                      for line in re.findall(r"^\|.*", section, re.MULTILINE))
    return {row[0]: dict(zip(head[1:], row[1:])) for row in rows}


def test_the_table_lists_every_model():
    assert set(read_table()) == {path.stem for path in (ROOT / "src/formats/models").glob("*.c")}


@pytest.mark.exactness
@pytest.mark.parametrize("model", MODELS)
def test_the_program_agrees_with_the_table(coalex, model):
    coalex.write_matrix("chain.csv", [[.6, .3, .1, 0], [.4, .3, .2, .1], [0, .4, .3, .3],
                                      [0, 0, .4, .6]])
    coalex.write_matrix("events.csv", [["probability", 0, 1, 2, 3], [.3, 1, 2, 3, 3],
                                       [.1, 1, 1, 2, 2], [.6, 0, 0, 1, 2]])
    path = coalex.write("model.yaml", {"model": {"type": model, **MODELS[model]}, "seed": 1,
                                       "samples": scaled(20000), "output": "run.h5"})
    for method, needs in read_table()[model].items():
        if needs == "-":
            advice = coalex.refuses("sample", path, "--method", method, "--force")
            assert "A method that applies" in advice
        else:
            coalex.run("sample", path, "--method", method, "--force")
            report = coalex.json("summary", "run.h5", "--verify", status=None)
            assert report["verification"]["p_value"] > THRESHOLD, method
