"""Queueing networks against their generators and against closed forms."""

import random

import numpy as np
import pytest
from scipy import stats

from support.fit import assert_fits, assert_mean, scaled
from support.program import ISAS
from support.queues import Network

KINDS = [
    {"to": 1}, {"to": 2}, {"to": 2, "route": "shortest"}, {"to": 2, "route": "fork"},
    {"to": 1, "batch": 2}, {"to": 1, "negative": True},
    {"from": 1}, {"from": 2}, {"from": 1, "batch": 2},
    {"from": 1, "to": 1}, {"from": 1, "to": 1, "full": "block"}, {"from": 1, "to": 2},
    {"from": 1, "to": 2, "route": "shortest", "full": "block"},
    {"from": 1, "to": 3, "route": "shortest", "batch": 2},
    {"from": 1, "to": 2, "route": "fork"}, {"from": 1, "to": 2, "route": "fork", "full": "block"},
    {"from": 2, "to": 1}, {"from": 2, "to": 1, "full": "block"},
    {"from": 1, "to": 1, "batch": 2, "full": "block"}, {"from": 1, "to": 1, "negative": True},
]


def network(capacities, events, servers=1, **keys):
    queues = [{"name": name, "capacity": capacity, "servers": servers}
              for name, capacity in capacities.items()]
    return {"type": "network", "queues": queues, "events": events, **keys}


def line(count, capacity, arrival=0.9, **how):
    names = [f"q{k}" for k in range(count)]
    moves = [{"rate": 1, "from": a, "to": [b], **how} for a, b in zip(names, names[1:])]
    events = [{"rate": arrival, "to": [names[0]]}, *moves, {"rate": 1, "from": names[-1]}]
    return network(dict.fromkeys(names, capacity), events)


def random_network(seed):
    """Seed k has an event of kind k, so the first len(KINDS) seeds show every kind."""
    chance, names = random.Random(seed), ["a", "b", "c"]
    events = [{"to": [name]} for name in chance.sample(names, 2)]
    events += [{"from": name} for name in chance.sample(names, 3 if seed < len(KINDS) else 1)]
    for kind in [KINDS[seed % len(KINDS)], *chance.sample(KINDS, seed % 4)]:
        events.append({key: chance.sample(names, value) if key in ("from", "to") else value
                       for key, value in kind.items()})
    events[-1]["name"] = "last"
    queues = [{"name": name, "capacity": chance.randint(2, 4), "servers": chance.randint(1, 3)}
              for name in names]
    return {"type": "network", "queues": queues,
            "events": [{"rate": round(chance.uniform(0.3, 2), 2), **event} for event in events]}


def sample(coalex, model, samples, env=None, **keys):
    return coalex.sample({"model": model, "samples": samples, "seed": 1, **keys}, env=env)


def refusal(coalex, model, **keys):
    path = coalex.write("net.yaml", {"model": model, "samples": 10, "seed": 1, **keys})
    return coalex.refuses("sample", path, "--output", "out.h5")


def assert_observables(result, reference):
    states = result["states"][:50]
    expected = [reference.observables(tuple(state)) for state in states]
    assert {key for key in result if key.startswith("observables/") and "@" not in key} == {
        f"observables/{name}" for name in expected[0]}
    for name in expected[0]:
        found = result[f"observables/{name}"][:len(states)]
        assert found == pytest.approx([float(values[name]) for values in expected]), name


@pytest.mark.exactness
@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_random_networks_fit_their_generators(coalex, seed):
    model = random_network(seed)
    reference = Network(model)
    if len(reference.closed_classes()) > 1:
        assert "closed classes" in refusal(coalex, model)
        return
    method = ["cftp-envelope", "auto", "cftp-all"][seed % 3] if seed >= len(KINDS) else "auto"
    result = sample(coalex, model, scaled(30000), method=method)
    assert_fits(reference.indices(result["states"]), reference.law())
    assert_observables(result, reference)


@pytest.mark.exactness
@pytest.mark.parametrize("servers", [12, 200, 300])
def test_the_erlang_loss_system_is_a_truncated_poisson(coalex, servers):
    load = 0.95 * servers
    events = [{"rate": load, "to": "trunks", "name": "calls"}, {"rate": 1, "from": "trunks"}]
    result = sample(coalex, network({"trunks": servers}, events, "infinite"), scaled(8000))
    law = stats.poisson.pmf(np.arange(servers + 1), load) / stats.poisson.cdf(servers, load)
    assert_fits(result["states"][:, 0], law)
    assert_mean(result["observables/loss_calls"], law[-1])
    assert_mean(result["observables/throughput"], load * (1 - law[-1]))


@pytest.mark.exactness
@pytest.mark.parametrize("capacity, samples", [(255, 20000), (1000, 20000), (70000, 200)])
def test_an_overloaded_queue_is_geometric_from_the_top(coalex, capacity, samples):
    states = sample(coalex, line(1, capacity, arrival=2), scaled(samples))["states"]
    assert_fits(capacity - states[:, 0], 0.5 ** np.arange(1.0, 60))


@pytest.mark.exactness
def test_a_long_line_has_product_form(coalex):
    result = sample(coalex, line(10, 100, arrival=0.7), scaled(20000))
    assert result["@method"] == "cftp-monotone"
    assert_fits(result["states"].ravel(), 0.3 * 0.7 ** np.arange(101))
    assert_fits(result["states"].sum(axis=1), stats.nbinom.pmf(np.arange(1001), 10, 0.3))


@pytest.mark.parametrize("model", [
    line(4, 12), line(3, 300, full="block"), line(40, 3), random_network(14), random_network(39),
])
def test_samples_do_not_depend_on_the_instruction_set(coalex, model):
    runs = [sample(coalex, model, 300, env={"COALEX_ISA": isa}, method="cftp-envelope")
            for isa in ISAS]
    few = sample(coalex, model, 3, method="cftp-envelope", first_window=1)
    for run in runs:
        assert np.array_equal(run["states"], runs[0]["states"])
        assert np.array_equal(run["running_time"], runs[0]["running_time"])
        assert np.array_equal(run["states"][:3], few["states"])


def test_following_all_states_gives_the_samples_and_least_windows_of_the_corners(coalex):
    corners, each = (sample(coalex, line(3, 4, full="block"), 500, method=method, timing="exact")
                     for method in ("cftp-monotone", "cftp-all"))
    assert np.array_equal(corners["states"], each["states"])
    assert np.array_equal(corners["running_time"], each["running_time"])


@pytest.mark.parametrize("method", ["cftp-monotone", "cftp-all"])
def test_stopping_on_an_observable_gives_its_value_sooner(coalex, method):
    whole, early = (sample(coalex, line(3, 6), 400, method=method, timing="exact", **keys)
                    for keys in ({}, {"stop_on": "full_q0", "store": "observables"}))
    assert np.array_equal(whole["observables/full_q0"], early["observables/full_q0"])
    assert early["running_time"].mean() < whole["running_time"].mean() / 2


@pytest.mark.exactness
def test_antithetic_replicas_are_exact_and_opposed(coalex):
    model = line(1, 10)
    lengths = sample(coalex, model, scaled(40000), antithetic=True)["states"][:, 0]
    assert_fits(lengths[1::2], Network(model).law())
    assert np.corrcoef(lengths[::2], lengths[1::2])[0, 1] < -0.5


def batch_service(capacity, **keys):
    events = [{"rate": 0.5, "to": "a"}, {"rate": 1, "from": "a", "batch": 2}]
    return network({"a": capacity}, events, **keys)


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["auto", "cftp-envelope"])
def test_a_small_network_whose_envelope_stalls_follows_its_states(coalex, method):
    """Shared events keep the parity of two paths' difference until the queue fills."""
    reference = Network(batch_service(60))
    result = sample(coalex, batch_service(60), scaled(5000), method=method)
    assert_fits(result["states"][:, 0], reference.law())


def test_auto_names_the_stall_as_its_reason_for_following_all_states(coalex):
    path = coalex.write("net.yaml", {"model": batch_service(60), "samples": 5, "seed": 1})
    report = coalex.run("sample", path, "--output", "out.h5").stdout
    assert "cftp-all: the network's envelope stalls" in report and "pilot" not in report


def test_a_batch_service_ends_with_more_states_than_a_trial_can_follow(coalex):
    model = batch_service(6000, patience=10 ** 6)
    result = sample(coalex, model, 3, max_steps=10 ** 5)
    assert result["states"].min() >= 0 and result["states"].max() < 20


FORK_AND_JOIN = [{"rate": 1, "to": ["a", "b"], "route": "fork"}, {"rate": 1.2, "from": ["a", "b"]}]
CYCLE = [{"rate": 1, "from": "a", "to": "b", "full": "block"},
         {"rate": 2, "from": "b", "to": "a", "full": "block"}]


@pytest.mark.exactness
@pytest.mark.parametrize("events, state", [(FORK_AND_JOIN, [1, 0]), (CYCLE, [5, 2])])
def test_a_closed_class_can_be_picked(coalex, events, state):
    model = network({"a": 5, "b": 6}, events)
    assert "`class`" in refusal(coalex, model)
    reference = Network(model)
    members, = (c for c in reference.closed_classes() if reference.indices(state) in c)
    result = sample(coalex, {**model, "class": state}, scaled(10000))
    assert_fits(reference.indices(result["states"]), reference.law(members))


@pytest.mark.parametrize("model, words", [
    (network({"a": 3, "b": 3}, FORK_AND_JOIN), "7 closed classes"),
    (network({"a": 2000, "b": 2000}, FORK_AND_JOIN), "the envelope cannot close"),
    (network({"a": 10 ** 5, "b": 10 ** 5}, FORK_AND_JOIN), "weighted sum"),
    (network({"a": 10 ** 6, "b": 10 ** 6}, CYCLE), "several closed classes"),
    (network({"a": 9, "b": 9}, [{"rate": 1, "to": "a"}]),
     "changes queue 'b'"),
    (network({"a": 10 ** 8}, [{"rate": 1, "to": "a", "batch": 6},
                              {"rate": 2, "from": "a", "batch": 4}]), "multiples of 2"),
    (network({"a": 2000, "b": 2000}, [{"rate": 1, "from": "a"}, {"rate": 1, "to": "a"},
                                      {"rate": 1, "from": "b", "to": ["b", "a"]}]),
     "queue 'b' stays at 0 in one and 2000 in the other"),
    (network(dict.fromkeys("abcd", 60), patience=10 ** 6, events=[
        {"rate": rate, side: name, "batch": batch} for name in "abcd"
        for rate, side, batch in [(0.5, "to", 1), (1, "from", 2)]]), "after 1000000 steps"),
    (network({"a": 2, "b": 2}, [{"rate": 1, "from": "a", "to": "b"}], **{"class": [1, 0]}),
     "leaves that state for good"),
])
def test_a_run_that_could_not_end_is_refused(coalex, model, words):
    assert words in refusal(coalex, model)


def test_a_refused_method_names_the_event_and_another_method(coalex):
    message = refusal(coalex, batch_service(4), method="cftp-monotone")
    assert "event1 moves a batch" in message and "cftp-envelope" in message
    message = refusal(coalex, line(10, 100), method="cftp-all")
    assert "too many states" in message and "cftp-monotone" in message


@pytest.mark.parametrize("queue, event, where, words", [
    ("{name: b, capacity: 3}", "{rate: 1, from: a, to: [c]}", 8, "unknown queue 'c'"),
    ("{name: b, capacity: 3}", "{rate: -1, from: a}", 8, "must not be negative"),
    ("{name: b, capacity: 3}", "{rate: 1, from: a, to: b, batch: 4}", 8, "capacity of queue 'b'"),
    ("{name: b, capacity: 3}", "{rate: 1, from: a, batch: 6}", 8, "capacity of queue 'a'"),
    ("{name: b, capacity: 3}", "{rate: 1, from: [a, a]}", 8, "listed twice"),
    ("{name: b, capacity: 3}", "{rate: 1}", 8, "'from', 'to' or both"),
    ("{name: b, capacity: 3}", "{from: a}", 8, "rate"),
    ("{name: b, capacity: 3}", "{rate: 1, to: b, route: longest}", 8, "shortest"),
    ("{name: b, capacity: 3}", "{rate: 1, from: a, negative: true}", 8, "needs 'to'"),
    ("{name: b, capacity: 3}", "{rate: 1, to: b, name: a}", 8, "already a queue"),
    ("{name: a, capacity: 3}", "{rate: 1, from: a}", 5, "already a queue"),
    ("{name: total, capacity: 3}", "{rate: 1, from: a}", 5, "name of an observable"),
    ("{name: x/y, capacity: 3}", "{rate: 1, from: a}", 5, "no '/'"),
    ("{name: b, capacity: 0}", "{rate: 1, from: a}", 5, "capacity"),
    ("{name: b, capacity: inf}", "{rate: 1, from: a}", 5, "finite"),
    ("{name: b, capacity: 3, server: 2}", "{rate: 1, from: a}", 5, "servers"),
])
def test_bad_input_gets_its_line_and_cause(coalex, queue, event, where, words):
    path = coalex.write("net.yaml", "\n".join([
        "model:", "  type: network", "  queues:", "    - {name: a, capacity: 5}", f"    - {queue}",
        "  events:", "    - {rate: 1, to: a}", f"    - {event}", "samples: 10", ""]))
    message = coalex.refuses("sample", path, "--output", "out.h5")
    assert f"net.yaml:{where}:" in message and words in message
