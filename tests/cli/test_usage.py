"""Help, and mistakes on the command line."""

import re

import pytest

COMMANDS = ["sample", "couple", "summary", "export", "merge", "plot", "plan", "submit", "check",
            "solve", "events", "bound", "dual"]


def test_version(coalex):
    assert re.fullmatch(r"coalex \d+\.\d+\.\d+\n", coalex.run("--version").stdout)


def test_help_lists_every_command(coalex):
    listed = coalex.run("--help").stdout.split("Commands:")[1].split("\n\n")[0]
    assert sorted(re.findall(r"^  (\w+)", listed, re.M)) == sorted(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_examples_use_only_options_that_the_help_lists(coalex, command):
    options, examples = coalex.run(command, "--help").stdout.split("Examples:")
    own = [line.split(f"coalex {command} ")[1].split("|")[0] for line in examples.splitlines()
           if f"coalex {command} " in line]
    assert own
    for option in re.findall(r"--[a-z-]+", " ".join(own)):
        assert f"  {option} " in options


@pytest.mark.parametrize("words, cause", [
    (["smaple"], "did you mean sample?"),
    (["sample"], "needs INPUT"),
    (["sample", "a.csv", "b.csv"], "unexpected argument 'b.csv'"),
    (["sample", "a.csv", "--sampels", 5], "did you mean --samples?"),
    (["sample", "a.csv", "--samples"], "--samples needs a value"),
    (["sample", "a.csv", "--force=yes"], "--force takes no value"),
])
def test_mistakes_are_named(coalex, words, cause):
    assert cause in coalex.refuses(*words)


def test_unknown_instruction_set_is_refused(coalex):
    path = coalex.write_matrix("chain.csv", [[0.5, 0.5], [0.5, 0.5]])
    assert "COALEX_ISA=sse" in coalex.refuses("sample", path, env={"COALEX_ISA": "sse"})
