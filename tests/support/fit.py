"""Goodness of fit against laws that are found without sampling."""

import os

import numpy as np
from scipy import stats

# A correct sampler fails one comparison with this probability, so all of them together fail with
# probability below 1 in 100. Seeds are fixed: a failure is a bias to find, never a seed to change.
THRESHOLD = 1e-5
# The matching distance for a mean, in standard errors.
SIGMAS = stats.norm.isf(THRESHOLD / 2)


def scaled(samples):
    """The sample size for a test marked `exactness`; `make test-long` multiplies it."""
    return int(samples) * int(os.environ.get("COALEX_TEST_SCALE", 1))


def stationary(matrix):
    """Solves pi P = pi by least squares."""
    matrix = np.asarray(matrix, dtype=float)
    size = len(matrix)
    system = np.vstack([matrix.T - np.eye(size), np.ones(size)])
    law = np.linalg.lstsq(system, np.append(np.zeros(size), 1), rcond=None)[0]
    return np.where(law < 1e-14, 0, law)


def p_value(counts, law):
    """Pearson's test, with the rarest cells pooled until each pool expects 20 samples."""
    counts, law = np.asarray(counts, dtype=float), np.asarray(law, dtype=float)
    assert counts.shape == law.shape and abs(law.sum() - 1) < 1e-6
    if counts[law == 0].any():
        return 0.0
    order = np.argsort(law, kind="stable")
    counts, expected = counts[order], law[order] * counts.sum()
    starts, pooled = [0], 0.0
    for cell, value in enumerate(expected):
        if pooled >= 20:
            starts.append(cell)
            pooled = 0.0
        pooled += value
    if pooled < 20 and len(starts) > 1:
        starts.pop()
    counts, expected = np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)
    if len(counts) == 1:
        assert law.max() > 1 - 1e-9, "too few samples to test this law"
        return 1.0
    return stats.chi2.sf(((counts - expected) ** 2 / expected).sum(), len(counts) - 1)


def assert_fits(indices, law):
    """`indices` holds one state number for each sample."""
    p = p_value(np.bincount(indices, minlength=len(law)), law)
    assert p > THRESHOLD, f"the samples do not fit the law: p = {p:.3g}"


def assert_mean(values, expected):
    error = np.std(values, ddof=1) / np.sqrt(len(values))
    assert abs(np.mean(values) - expected) <= SIGMAS * error, (np.mean(values), expected, error)
