"""A reference search for `physical` shops that shares no starts, and no code, with flowbatch's.

It evolves random splits of the parts, timed by a simulation of its own. The fittest split is kept
for each N and each place of the largest batch, so that no basin crowds out the others.
"""

import numpy as np

from flowbatch.data import Instance

MOST_BATCHES = 48
CHILDREN = 240


def timed(shop: Instance, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """F and lead time of each row, from batch 1 and padded with zeros, timed as late as can be."""
    q, delta = sizes.T, shop.deterioration  # arrays are [machine, batch, row]
    s, t, ell, total_loss = (
        np.array([getattr(machine, key) or empty for machine in shop.machines])[:, None, None]
        for key, empty in (
            ("setup", 0),
            ("unit_time", 1),
            ("learning", 0),
            ("forgetting_time", 1e99),
        )
    )
    rest, count = 1 - ell, len(s)
    alpha, beta, lead = (np.full((count, *q.shape), value) for value in (1.0, 0.0, 0.0))
    pause, wait, duration = s + 0 * alpha[:, 1:], 0 * alpha[1:], 0 * alpha
    for turn in range(6):
        for i in reversed(range(len(q) - 1)):
            gained = alpha[:, i + 1] + q[i + 1]
            c = rest[:, 0] / t[:, 0] * gained ** -rest[:, 0]
            lost = np.log1p(c * pause[:, i]) / np.log1p(c * total_loss[:, 0])
            alpha[:, i] = gained ** np.maximum(1 - lost * (total_loss[:, 0] < 1e99), 0)
        for j in range(1, count if delta else 0):
            e = beta[j - 1] + q
            root = np.sqrt((1 + delta * e) ** 2 + 2 * delta * wait[j - 1] / t[j - 1])
            beta[j] = (root - 1) / delta * t[j - 1] / t[j]
        low, high = alpha**rest, (alpha + q) ** rest
        new = (1 + delta * (beta - alpha)) * (high - low) / rest
        new = t * (new + delta * (high * (alpha + q) - low * alpha) / (1 + rest))
        duration = new if turn < 3 else (duration + new) / 2
        lead = np.cumsum(duration + s, axis=1) - s
        for j in reversed(range(count - 1)):
            lead[j] += np.maximum.accumulate(lead[j + 1] - lead[j] + duration[j], axis=0)
        pause = np.maximum(lead[:, 1:] - duration[:, 1:] - lead[:, :-1], 0)
        wait = np.maximum(lead[:-1] - duration[:-1] - lead[1:], 0)
    return np.sum(lead[0] * q, axis=0), np.max((lead + s) * (q > 0), axis=(0, 1))


def mutated(sizes: list[float], rng: np.random.Generator) -> list[float]:
    """Split, merge, swap, shift parts between two batches, or tilt all of them."""
    q, kind, (a, b) = list(sizes), rng.random(), rng.integers(len(sizes), size=2)
    share = float(np.exp(rng.uniform(np.log(0.003), 0)))
    if kind < 0.15 and len(q) < MOST_BATCHES:
        moved = q[a] * share / 2
        q[a] -= moved
        q.insert(rng.choice([0, a, a + 1, len(q)]), moved)
    elif kind < 0.25 and len(q) > 1:
        moved = q.pop(a)
        q[min(a, b, len(q) - 1)] += moved
    elif kind < 0.3:
        q[a], q[b] = q[b], q[a]
    elif kind < 0.7:
        moved = max(q[a] * share, 1) if rng.random() < 0.3 else q[a] * share
        q[a] -= moved
        q[b] += moved
    else:
        bump = np.exp(-(((np.arange(len(q)) - a) / (0.5 + b)) ** 2))
        q = list(q * np.exp(share * (rng.normal() * bump + 0.2 * rng.normal(size=len(q)))))
    return q


def evolve(shop: Instance, seed: int, lead_time: bool, generations: int = 120) -> list[np.ndarray]:
    """The fittest sizes of each niche, the best first: by lead time, or by F if on time."""
    rng, niches = np.random.default_rng(seed), {}
    counts = np.exp(rng.uniform(0, np.log(min(shop.parts, MOST_BATCHES) + 1), 3 * CHILDREN))
    brood = [list(rng.dirichlet(np.full(int(n), rng.choice([0.3, 2, 20])))) for n in counts]
    for generation in range(generations):
        sizes = np.zeros((len(brood), max(map(len, brood))))
        for row, child in zip(sizes, brood, strict=True):
            row[: len(child)] = np.maximum(child, 1e-9)
        sizes *= shop.parts / sizes.sum(axis=1, keepdims=True)
        spare, used = np.maximum(sizes - 1, 0), sizes > 0  # each batch holds one part at least
        left = shop.parts - used.sum(axis=1, keepdims=True)
        sizes = used + spare * left / (spare.sum(axis=1, keepdims=True) + 1e-99)
        if shop.whole_parts:
            sizes = np.diff(np.floor(np.cumsum(sizes, axis=1) + 0.5), prepend=0)
        sizes = sizes[left[:, 0] >= 0]
        flow_time, lead = timed(shop, sizes)
        late = np.maximum(lead / shop.due_date - 1, 0)
        fitness = lead if lead_time else flow_time * (1 + 20 * late + 0.01 * (late > 0))
        for value, row in zip(fitness.tolist(), sizes, strict=True):
            own = row[row > 0]
            niche = len(own), 3 * int(own.argmax()) // len(own)
            if value < niches.get(niche, (np.inf,))[0]:
                niches[niche] = value, own
        ranked = [own for _, own in sorted(niches.values(), key=lambda entry: entry[0])]
        reach = max(len(ranked) * (1 - generation / generations) ** 3, min(len(ranked), 6))
        brood = [list(ranked[int(reach * place**2)]) for place in rng.random(CHILDREN)]
        brood = [mutated(mutated(q, rng) if rng.random() < 0.4 else q, rng) for q in brood]
    return ranked
