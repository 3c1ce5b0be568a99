"""Climb from a few nodes to a block of locally highest evidence.

With one side of a block fixed, each node of the other side adds its own term to the evidence, so
the best other side is a prefix of the nodes sorted by that term. A climb chooses the two sides in
turn. It reads only the arcs of the block's members, so its cost does not grow with the graph.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, Reals, unsigned, wide
from ..jit import inner, kernel
from ..structures.lists import Lists

_MOST_STEPS, _FITTING_STEPS = 30, 3
_NEAR_STARTS = ((5, 0.5), (40, 0.15))  # each as a count of targets and a rate
_LEAST_GAIN = 0.002  # a climb stops when a step raises the evidence by less than this share
_MOST_READ = 100  # links read from each node when `_around` builds a start
_KNOWN_SIZE, _KNOWN_SHARE, MOST_TIMES_FOUND = 60, 0.8, 2
_LEVEL = math.log(20)  # so that at most about one random graph in twenty has a block


class Model(NamedTuple):
    """A graph with a source copy and a target copy of each node. The sources come first.

    The null model links u and v at the Poisson rate 1 ÷ (`rarity[u]` · `rarity[v]`).
    """

    links: Lists  # each node's neighbours, those of least degree first
    rarity: Reals  # √arcs ÷ degree
    peers: Ids  # for each node, how many on its side have at least its degree
    source_count: int
    min_sources: int
    min_targets: int


class Scratch(NamedTuple):
    """One thread's working memory, with a place for each node."""

    ratio: Reals  # all 1 between calls
    reached: Ids
    inside: Mask  # all false between calls


class Candidate(NamedTuple):
    sources: Ids
    targets: Ids
    evidence: float


def scratch_for(model: Model) -> Scratch:
    count = len(model.links.start)
    return Scratch(np.ones(count), np.empty(count, np.int32), np.zeros(count, np.bool_))


@kernel
def climbs_near(model: Model, scratch: Scratch, seeds: Ids, times_found: Ids) -> list[Candidate]:
    """Return the blocks of positive evidence that climbs reach from around these targets."""
    found: list[Candidate] = []
    for seed in seeds:
        for size, rate in _NEAR_STARTS:
            side = _around(model, scratch, wide(seed), size, rate)
            if len(side):
                for block in climb(model, scratch, side, rate, times_found):
                    if block.evidence > 0:
                        found.append(block)
    return found


@kernel
def _around(model: Model, scratch: Scratch, seed: int, size: int, rate: float) -> Ids:
    """Return the nodes of a seed's own side that share most of its neighbours."""
    first, end = model.links.start[seed], model.links.start[seed + 1]
    neighbours = model.links.items[first : min(first + _MOST_READ, end)]
    nodes, gains = _gains(model, scratch, neighbours, rate, _MOST_READ, 0.0)
    return nodes[np.argsort(-gains)[:size]]


@kernel
def climb(
    model: Model, scratch: Scratch, side: Ids, rate: float, times_found: Ids
) -> tuple[Candidate, Candidate]:
    """Climb from one side. Return the blocks with the most evidence per member, and in total.

    Unrelated blocks can have more evidence together than either has, which is why both are kept.
    A climb is given up once it has grown large among nodes that are in several blocks already.
    """
    tightest = best = Candidate(side, side, -math.inf)
    for step in range(_MOST_STEPS):
        other = _best_reply(model, scratch, side, rate)
        if len(other) == 0:
            break
        sources, targets = (side, other) if side[0] < model.source_count else (other, side)
        if len(other) > _KNOWN_SIZE and _is_known(targets, times_found):
            break
        chances = links_between(model, scratch, sources, targets)[1]
        rate, evidence = fitted(model, sources, targets, chances, rate, _FITTING_STEPS)
        if evidence <= best.evidence + _LEAST_GAIN * abs(evidence):
            break
        if step > 0:  # the start itself was not chosen for its evidence
            best = Candidate(sources, targets, evidence)
            if _per_member(best) > _per_member(tightest):
                tightest = best
        side = other
    return tightest, best


@inner
def _per_member(block: Candidate) -> float:
    return block.evidence / (len(block.sources) + len(block.targets))


@inner
def _is_known(nodes: Ids, times_found: Ids) -> bool:
    known = 0
    for node in nodes:
        if times_found[node] >= MOST_TIMES_FOUND:
            known += 1
    return known > _KNOWN_SHARE * len(nodes)


@kernel
def _best_reply(model: Model, scratch: Scratch, side: Ids, rate: float) -> Ids:
    """Return the other side that gives the most evidence together with this one."""
    nodes, gains = _gains(model, scratch, side, rate, len(model.rarity), rate * len(side))
    fewest = model.min_targets if side[0] < model.source_count else model.min_sources
    order, total, best, size, rarest = np.argsort(-gains), 0.0, -math.inf, 0, wide(NONE)
    for count in range(1, len(order) + 1):
        node, total = wide(nodes[order[count - 1]]), total + gains[order[count - 1]]
        if rarest == NONE or model.peers[node] > model.peers[rarest]:
            rarest = node
        evidence = total - _naming_cost(model, count, rarest)
        if count >= fewest and evidence > best:
            best, size = evidence, count
    return nodes[order[:size]]


@kernel
def _gains(
    model: Model, scratch: Scratch, side: Ids, rate: float, most_read: int, cost: float
) -> tuple[Ids, Reals]:
    """Return the nodes whose evidence with a side exceeds `cost` + 0.5, and evidence − `cost`.

    Likelihood ratios are multiplied, which spares a logarithm for each arc.
    """
    (start, neighbours), ratio, reached, count = model.links, scratch.ratio, scratch.reached, 0
    for node in side:
        factor = rate * model.rarity[node]
        for link in range(start[node], min(start[node] + most_read, start[node + 1])):
            other = unsigned(neighbours[unsigned(link)])
            reached[unsigned(count)] = other
            count += ratio[other] == 1
            ratio[other] *= 1 + factor * model.rarity[other]
    gains, kept, least = np.empty(count), 0, math.exp(min(cost + 0.5, 700.0))
    for place in range(count):
        node = reached[place]
        if ratio[node] > least:
            gain = (
                math.log(ratio[node])
                if ratio[node] < math.inf
                else _gain(model, scratch, side, node, rate)
            )
            reached[kept], gains[kept], kept = node, gain - cost, kept + 1
        ratio[node] = 1
    return reached[:kept], gains[:kept]


@kernel
def _gain(model: Model, scratch: Scratch, side: Ids, node: int, rate: float) -> float:
    """Return one node's evidence as a sum of logarithms, for when the product overflows."""
    gain = 0.0
    for chance in links_between(model, scratch, np.full(1, node, np.int32), side)[1]:
        gain += math.log1p(rate / chance)
    return gain


@kernel
def links_between(model: Model, scratch: Scratch, side: Ids, other: Ids) -> tuple[Counts, Reals]:
    """Return the links from `side` to `other`, as indices in `model.links`, and null rates."""
    (start, neighbours), inside, most = model.links, scratch.inside, 0
    for node in side:
        most += start[node + 1] - start[node]
    for node in other:
        inside[node] = True
    links, rates, count = np.empty(most, np.int64), np.empty(most), 0
    for node in side:
        for link in range(start[node], start[node + 1]):
            if inside[unsigned(neighbours[unsigned(link)])]:
                links[count] = link
                rates[count] = 1 / (model.rarity[node] * model.rarity[neighbours[link]])
                count += 1
    for node in other:
        inside[node] = False
    return links[:count], rates[:count]


@kernel
def fitted(
    model: Model, sources: Ids, targets: Ids, chances: Reals, rate: float, steps: int
) -> tuple[float, float]:
    """Improve a block's rate by expectation-maximisation. Return it, and the block's evidence."""
    pairs = len(sources) * len(targets)
    for _ in range(steps):
        caused = 0.0
        for chance in chances:
            caused += rate / (rate + chance)
        rate, before = caused / pairs, rate
        if abs(rate - before) < 1e-4 * rate:
            break
    evidence = -rate * pairs - _LEVEL
    for side in (sources, targets):
        evidence -= _naming_cost(model, len(side), wide(side[model.peers[side].argmax()]))
    for chance in chances:
        evidence += math.log(1 + rate / chance)
    return rate, evidence


@inner
def _naming_cost(model: Model, size: int, rarest: int) -> float:
    """Return the log of the number of ways to choose a side, which corrects for selection bias.

    A side is encoded as its least degree, that of `rarest`, and a subset of the nodes that have
    at least that degree.
    """
    choices, degree = model.peers[rarest], model.links.start[rarest + 1] - model.links.start[rarest]
    ways = math.lgamma(choices + 1) - math.lgamma(size + 1) - math.lgamma(choices - size + 1)
    return ways + math.log(degree * (degree + 1))
