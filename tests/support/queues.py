"""Queueing networks as the manual defines them, written out state by state."""

import itertools

import numpy as np
from scipy.sparse.csgraph import connected_components

from support.fit import stationary


def listed(value):
    return [] if value is None else value if isinstance(value, list) else [value]


class Network:
    def __init__(self, model):
        self.names = [queue["name"] for queue in model["queues"]]
        self.capacity = {queue["name"]: queue["capacity"] for queue in model["queues"]}
        self.servers = {queue["name"]: queue.get("servers", 1) for queue in model["queues"]}
        self.events = model["events"]
        self.shape = [self.capacity[name] + 1 for name in self.names]
        self.states = list(itertools.product(*map(range, self.shape)))

    def indices(self, states):
        return np.ravel_multi_index(np.transpose(states), self.shape)

    def receivers(self, event, lengths):
        """The queues that take the batch, or None if there is no room."""
        targets = listed(event.get("to"))
        roomy = [q for q in targets if lengths[q] + event.get("batch", 1) <= self.capacity[q]]
        route = event.get("route", "first")
        if not targets or route == "fork":
            return targets if roomy == targets else None
        return (sorted(roomy, key=lengths.get) if route == "shortest" else roomy)[:1] or None

    def outcome(self, event, state):
        """The event's rate in this state, the next state, and 'moved', 'lost' or 'blocked'."""
        lengths = dict(zip(self.names, state))
        sources, batch = listed(event.get("from")), event.get("batch", 1)
        busy = min((min(lengths[q], self.servers[q]) for q in sources), default=1)
        ready = all(lengths[q] >= batch for q in sources)
        for name in sources:
            lengths[name] -= batch
        fate = "moved"
        if event.get("negative"):
            for name in listed(event["to"]):
                lengths[name] = max(lengths[name] - batch, 0)
        elif (receivers := self.receivers(event, lengths)) is not None:
            for name in receivers:
                lengths[name] += batch
        else:
            fate = "blocked" if sources and event.get("full") == "block" else "lost"
        after = tuple(lengths.values()) if ready and fate != "blocked" else state
        return event["rate"] * busy * ready, after, fate

    def matrix(self):
        number = {state: k for k, state in enumerate(self.states)}
        rates = np.zeros((len(number), len(number)))
        for state, event in itertools.product(self.states, self.events):
            rate, after, _ = self.outcome(event, state)
            rates[number[state], number[after]] += rate
        generator = rates - np.diag(rates.sum(axis=1))
        return np.eye(len(number)) + generator / (1 + rates.sum(axis=1).max())

    def closed_classes(self):
        steps = self.matrix() > 0
        count, labels = connected_components(steps, connection="strong")
        return [np.flatnonzero(labels == k) for k in range(count)
                if not steps[labels == k][:, labels != k].any()]

    def law(self, members=None):
        members = self.closed_classes()[0] if members is None else members
        law = np.zeros(len(self.states))
        law[members] = stationary(self.matrix()[np.ix_(members, members)])
        return law

    def observables(self, state):
        values = {"total": sum(state), "throughput": 0, "loss_rate": 0}
        for name, length in zip(self.names, state):
            values |= {name: length, f"full_{name}": length == self.capacity[name],
                       f"throughput_{name}": 0}
        offered = 0
        for number, event in enumerate(self.events):
            rate, _, fate = self.outcome(event, state)
            flow, label = rate * event.get("batch", 1), event.get("name", f"event{number}")
            for name in listed(event.get("from")):
                values[f"throughput_{name}"] += flow * (fate != "blocked")
            values["throughput"] += flow * ("to" not in event)
            values["loss_rate"] += flow * (fate == "lost")
            if "name" in event:
                values[f"throughput_{label}"] = flow * (fate == "moved")
            if "to" not in event or event.get("negative"):
                continue
            if "from" not in event:
                offered += flow
                values[f"loss_{label}"] = fate == "lost"
            elif event.get("full") != "block":
                values[f"loss_rate_{label}"] = flow * (fate == "lost")
        return values | ({"loss_probability": values["loss_rate"] / offered} if offered else {})
