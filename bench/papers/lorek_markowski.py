"""Appendix A of Lorek and Markowski 2017: which monotonicities each example has."""

import json
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Mapping, Optional

from harness import ROOT, Bench
from papers.common import Mismatch, bullets, prose, table

PROPERTIES = {"W↑": "weak_up", "W↓": "weak_down", "M↑": "mobius_up", "M↓": "mobius_down",
              "S": "stochastic", "R": "realizable"}
BOTH = {"W": ["W↑", "W↓"], "M": ["M↑", "M↓"]}
OPEN_PROBLEM = 10

# Runs of states, as the program reads an order.
ORDERS = {
    "C1": "0<1<3<5 0<2<4<5 1<4 2<3",
    "C2": "0<1<4<7 0<2<6<7 0<3<5<7 1<5 2<4 3<6",
    "C3": "0<1<4 0<2<4 0<3<4",
    "C4": "0<4<6 1<4 2<5<6 3<5",
}


@dataclass(frozen=True)
class Example:
    number: int
    order: str
    inside: str  # the paper puts it in all of these classes,
    outside: str  # and in none of these
    rows: str = ""  # proportional to the matrix's; empty if it is read from a file

    def claim(self) -> str:
        inside, outside = " ∩ ".join(self.inside.split()), " ∪ ".join(self.outside.split())
        if not outside:
            return inside
        return f"{inside} ∖ ({outside})" if " " in outside else f"{inside} ∖ {outside}"

    def fits(self, verdicts: Mapping[str, bool]) -> bool:
        def holds(name: str) -> bool:
            return all(verdicts[PROPERTIES[part]] for part in BOTH.get(name, [name]))

        return all(map(holds, self.inside.split())) and not any(map(holds, self.outside.split()))


# A row is one digit an entry, or numbers between commas.
EXAMPLES = [
    Example(1, "C2", "W↑", "W↓ M↑"),
    Example(2, "C2", "W↓", "W↑ M↓"),
    Example(3, "C1", "W", "M S", "310200 211200 210210 111012 101121 012012"),
    Example(4, "C3", "M↑", "W↓", "21110 21110 02210 02120 01202"),
    Example(5, "C3", "M↓", "W↑", "20210 02120 01220 01112 01112"),
    Example(6, "C1", "M", "S"),
    Example(7, "C1", "S", "M↑ M↓ R", "111000 110100 101100 011100 011112 011112"),
    Example(8, "C3", "S M↑", "M↓ R", "21110 21110 20111 11210 02102"),
    Example(9, "C3", "S M↓", "M↑ R", "20120 01211 11102 01112 01112"),
    Example(OPEN_PROBLEM, "C2", "M↓ M↑ S", "R"),
    Example(11, "C1", "R", "M↑ M↓", "211110 " + "111111 " * 4 + "011112"),
    Example(12, "C1", "R M↑", "M↓", "111111 " * 5 + "021111"),
    Example(13, "C1", "R M↓", "M↑", "111120" + " 111111" * 5),
    Example(14, "C1", "R M", "", "111111 " * 6),
    Example(15, "C1", "W↓ M↑", "M↓ S",
            "17,0,0,3,3,1 " + "6,15,15,4,4,4 " * 2 + "4,4,4,15,15,6 " * 2 + "2,3,3,3,3,34"),
    Example(16, "C1", "W↑ M↓", "M↑ S"),
    Example(17, "C4", "W↑", "S", "1100000 0011000 " * 2 + "0000110 " * 3),
    Example(18, "C4", "S", "M↑", "1111111 " * 7),
    Example(19, "C4", "W↑ S M↑", "", "1000000 0100000 0010000 0001000 0000100 0000010 0000001"),
    Example(20, "C4", "M↑", "S", "1100000 0011000 " * 2 + "0000110 " * 2 + "0000001"),
]


def file_of(example: Example, folder: Path) -> Optional[Path]:
    """Where its matrix is, unless it is given above."""
    if example.number == OPEN_PROBLEM:
        return ROOT / "configs" / "data" / "open_problem.csv"
    return None if example.rows else folder / f"P{example.number}.csv"


def absent(folder: Path) -> list[Example]:
    return [example for example in EXAMPLES
            if (file := file_of(example, folder)) and not file.exists()]


def names(examples: list[Example]) -> str:
    return ", ".join(f"P{example.number}" for example in examples)


def matrix(example: Example) -> list[list[Fraction]]:
    rows = [list(map(int, row.split(",") if "," in row else row)) for row in example.rows.split()]
    return [[Fraction(entry, sum(row)) for entry in row] for row in rows]


def classify(bench: Bench, example: Example, folder: Path) -> dict[str, dict[str, bool]]:
    """What `check` says, if that is exact and puts the chain in the paper's class."""
    file = file_of(example, folder) or bench.write(
        "P.csv", "".join(",".join(map(str, row)) + "\n" for row in matrix(example)))
    runs = "".join(run.replace("<", " < ") + "\n" for run in ORDERS[example.order].split())
    found = json.loads(bench.coalex("check", file, "--order", bench.write("order.txt", runs),
                                    "--json").stdout)
    chain = found["chain"]
    if not found["exact"] or None in chain.values():
        raise Mismatch(f"P{example.number}: a verdict is undecided or not exact: {chain}")
    if not example.fits(chain):
        raise Mismatch(f"P{example.number} is not in {example.claim()}: {chain}")
    return {"chain": chain, "reversal": found["reversal"]}


def section(bench: Bench, folder: Path) -> list[str]:
    left_out = absent(folder)
    found = {example.number: classify(bench, example, folder) for example in EXAMPLES
             if example not in left_out}
    rows = []
    for example in EXAMPLES:
        verdicts = ["not run"] * len(PROPERTIES) if example in left_out else [
            "yes" if found[example.number]["chain"][key] else "no" for key in PROPERTIES.values()]
        claim = example.claim() + (": open" if example.number == OPEN_PROBLEM else "")
        rows.append([f"P{example.number}", example.order, claim, *verdicts])
    from_files = [example for example in EXAMPLES
                  if not example.rows and example.number != OPEN_PROBLEM]
    notes = [
        f"""The paper has no P{OPEN_PROBLEM}, and leaves open whether that class is empty. The row
        is for [a chain that is in it](open-problem.md).""",
        """The paper's proofs for P8 and P9 are headed with the order C1. They have five states,
        and belong to C3, as its list of pairings says.""",
        f"""{names(from_files)} are the authors' (github.com/lorek/MarkovChains_monotonicities),
        and are not part of Coalex. They are read as `P1.csv` and so on from
        `../shared/reference/monotonicity`, or from `--examples FOLDER`. The rest are in
        `bench/papers/lorek_markowski.py`.""",
    ]
    if 6 in found and not any(found[6]["reversal"][key] for key in ("mobius_up", "mobius_down")):
        notes.insert(1, """Section 6 offers P6 as a chain that has a dual without being
                     stochastically monotone. That holds for the Siegmund dual. The strong
                     stationary dual needs a Möbius monotone time reversal, and P6's is neither M↑
                     nor M↓.""")
    outcome = f"All {len(found)} chains that were run are in the class given."
    if left_out:
        outcome += f" **Left out, since their files were absent: {names(left_out)}.**"
    return [
        "## Monotonicity classes",
        prose(f"""Appendix A of Lorek and Markowski, *Monotonicity requirements for efficient exact
              sampling with Markov chains*, 2017, separates [six
              monotonicities](monotonicity.md#check) by examples: weak (W), Möbius (M), stochastic
              (S) and realizable (R). W or M without an arrow means both directions. The verdicts
              are from `coalex check`, in rational arithmetic. {outcome}"""),
        table(["Chain", "Order", "Paper's class", *PROPERTIES], rows),
        bullets(*notes),
    ]
