"""Laws of running times, and a test of their independence from the sample."""

import numpy as np
from scipy import signal, stats

from support.fit import THRESHOLD, p_value


def geometric_sum(successes, length):
    """P(T = t) for t < length, where T sums geometric waits on 1, 2, ... with these successes."""
    law = np.zeros(length)
    law[0] = 1
    for success in successes:
        law = signal.lfilter([0, success], [1, success - 1], law)
    return law


def assert_times_fit(times, law):
    """`law[t]` is P(T = t); what it lacks lies beyond its end."""
    law = np.where(np.asarray(law) > 1e-13, law, 0)
    counts = np.bincount(np.minimum(times, len(law)).astype(int), minlength=len(law) + 1)
    p = p_value(counts, np.append(law, max(0, 1 - law.sum())))
    assert p > THRESHOLD, f"the running times do not fit their law: p = {p:.3g}"


def doubled(law):
    """The law of the first power of two that is at least T."""
    windows = 2 ** np.ceil(np.log2(np.maximum(np.arange(len(law)), 1))).astype(int)
    return np.bincount(windows, weights=law)[:len(law)]


def afresh(accepted):
    """The law of Fill's window, where `accepted[t]` is the chance that one try of t succeeds."""
    law, left, window = np.zeros(len(accepted)), 1.0, 1
    while window < len(accepted):
        law[window] = left * accepted[window]
        left -= law[window]
        window *= 2
    return law


def independence(times, indices):
    """The p-value of Pearson's test on up to four classes of time and the common states."""
    cuts = np.unique(np.quantile(times, [0.25, 0.5, 0.75], method="lower"))
    _, rows = np.unique(np.searchsorted(cuts, times), return_inverse=True)
    common = np.bincount(indices)[indices] * np.bincount(rows).min() >= 10 * len(times)
    _, columns = np.unique(indices[common], return_inverse=True)
    table = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(table, (rows[common], columns), 1)
    assert min(table.shape) > 1, "too few samples to test independence"
    return stats.chi2_contingency(table, correction=False)[1]
