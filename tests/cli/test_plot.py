"""`coalex plot`. What a figure says is read from the text of its SVG form."""

from xml.etree import ElementTree

import pytest

from support.examples import ISING, chain, run


def texts(coalex, *args):
    coalex.run("plot", "run.h5", "--output", "out.svg", "--force", *args)
    tree = ElementTree.parse(coalex.folder / "out.svg")
    return ["".join(node.itertext()).strip() for node in tree.iterfind(".//{*}text")]


def test_labels_are_drawn_as_written(coalex):
    labels = ["$x^2$", r"$\oops{$", "<b>&", "_a"]
    run(coalex, chain(coalex, labels=labels, max_steps=16), status=3)
    shown = texts(coalex)
    assert {*labels, "State frequencies", "Survival curve", "censored from here"} <= set(shown)
    assert "probability, worst-case 95% interval" in shown


def test_a_lattice_and_the_formats(coalex):
    run(coalex, {"model": ISING, "samples": 200, "seed": 1}, output="a b;$(x).h5")
    for form, magic in [("png", b"\x89PNG"), ("pdf", b"%PDF")]:
        coalex.run("plot", "a b;$(x).h5", "--kind", "lattice", "--format", form)
        assert (coalex.folder / f"a b;$(x).{form}").read_bytes().startswith(magic)
    assert "--force" in coalex.refuses("plot", "a b;$(x).h5")


def test_a_sweep_shows_its_exponents(coalex):
    sweep = {"model.lattice": [[2, 2], [4, 4], [8, 8]], "model.beta": [0.1, 0.2]}
    run(coalex, {"model": ISING, "samples": 200, "seed": 1, "sweep": sweep}, command="couple")
    shown = "\n".join(texts(coalex))
    fits = [fit for fit in coalex.json("summary", "run.h5")["fits"] if "lattice" in fit["key"]]
    assert len(fits) == 2
    for fit in fits:
        assert f"beta = {fit['values']['model.beta']}: exponent {fit['exponent']:.3f}" in shown
    assert "Survival curve" in texts(coalex, "--point", 2, "--kind", "survival")


@pytest.mark.parametrize("args, cause", [
    (["--kind", "lattice"], "on a lattice"),
    (["--kind", "pie"], "not one of"),
    (["--output", "out.gif"], "png, svg or pdf"),
    (["--output", "absent/out.png"], "cannot write"),
    (["--output", "run.h5", "--format", "png", "--force"], "itself"),
    (["--point", "0"], "not a sweep"),
])
def test_refusals(coalex, args, cause):
    run(coalex, chain(coalex))
    message = coalex.refuses("plot", "run.h5", *args)
    assert cause in message and message.count("\n") == 1


def test_a_missing_python_is_named(coalex):
    run(coalex, chain(coalex))
    done = coalex.run("plot", "run.h5", env={"COALEX_PYTHON": "no-such-python"}, status=1)
    assert "COALEX_PYTHON is 'no-such-python'" in done.stderr
