"""Small runs for the tests of results, with what is known of them without sampling."""

import csv
import io

import numpy as np

from .fit import stationary

MATRIX = np.array([[0.7, 0.3, 0, 0], [0.4, 0.3, 0.3, 0], [0, 0.4, 0.3, 0.3], [0, 0, 0.4, 0.6]])
LAW = stationary(MATRIX)
COST = np.array([0, 0.1, 2.5, 20])
LABELS = ["idle", "légère", "busy, very", "full"]
ISING = {"type": "ising", "lattice": [3, 4], "boundary": "periodic", "beta": 0.3, "field": 0.2}


def chain(coalex, labels=LABELS, matrix=MATRIX, **keys):
    """The config of a labelled monotone chain with the rewards `cost` and `full`."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([["", *labels], *([label, *row] for label, row in zip(labels, matrix))])
    coalex.write("chain.csv", text.getvalue())
    coalex.write_matrix("cost.txt", COST[:, None])
    coalex.write("full.txt", "0\n0\n0\n1\n")
    rewards = {"cost": "cost.txt", "full": "full.txt"}
    model = {"type": "matrix", "file": "chain.csv", "rewards": rewards}
    return {"model": model, "samples": 4000, "seed": 1, **keys}


def run(coalex, config, *args, command="sample", output="run.h5", status=0):
    """Runs a config into `output`; returns what was printed."""
    path = coalex.write("run.yaml", config)
    return coalex.run(command, path, "--output", output, "--force", *args, status=status).stdout
