"""Find a directed graph's blocks, and rank them. docs/blocks.md has the model.

Small blocks are reached from the neighbourhood of each target. A large, sparse block has no
neighbourhood that leads to it, but shows in the singular vectors.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Ids, Reals, as_count, first_ids, unsigned
from ..control import Control
from ..graph import Digraph
from ..jit import kernel
from ..structures.lists import Lists, group, members
from .climb import (
    MOST_TIMES_FOUND,
    Candidate,
    Model,
    climb,
    climbs_near,
    fitted,
    links_between,
    scratch_for,
)

_SPECTRAL_STARTS = ((40, 0.1), (150, 0.03))  # each as a count of targets and a rate
_VECTORS, _POWER_STEPS = 64, 10
_FIRST_ROUND, _LARGEST_ROUND, _PARTS = 32, 4096, 4
_BATCH = 32  # seeds between two looks at the clock
_FITTING_STEPS = 200
_OWN_SHARE = 0.5  # of its evidence, which a block must keep once better ones are in the model
_AMPLE = 100  # evidence; a block with less has its value lowered in proportion


@dataclass(frozen=True, eq=False)
class Block:
    """Node ids and arc ids, each in rising order. A node may be both a source and a target."""

    sources: Ids
    targets: Ids
    arcs: Ids
    value: float


def ranked_blocks(
    graph: Digraph, *, min_sources: int = 2, min_targets: int = 2, control: Control | None = None
) -> list[Block]:
    """Return the blocks whose evidence is positive, best first. They may overlap.

    A block's evidence is its log-likelihood ratio against the model that keeps each node's
    in-degree and out-degree, less the cost of naming its members. Its value is the evidence for
    each member, lowered in proportion if the evidence is below 100.
    """
    if graph.arc_count == 0:
        return []
    sources, source = np.unique(graph.source, return_inverse=True)
    targets, target = np.unique(graph.target, return_inverse=True)
    fewest = as_count(min_sources, "min_sources", 1), as_count(min_targets, "min_targets", 1)
    model, arcs = _model(source, target + len(sources), len(sources), *fewest)
    nodes, found = np.append(sources, targets), _candidates(model, control or Control())
    return [
        Block(
            np.sort(nodes[each.block.sources]),
            np.sort(nodes[each.block.targets]),
            np.sort(arcs[each.links]),
            each.value,
        )
        for each in _selected(model, found)
    ]


def _model(source: Counts, target: Counts, source_count: int, *fewest: int) -> tuple[Model, Ids]:
    """Return the model, and the arc of each of its links."""
    ends, others = (
        np.append(*each).astype(np.int32) for each in ((source, target), (target, source))
    )
    degree = np.bincount(ends)
    order = np.lexsort((others, degree[others])).astype(np.int32)
    start, places = group(ends[order], order, len(degree))
    links, rarity = Lists(start, others[places]), np.sqrt(len(source)) / degree
    peers = [
        len(each) - np.sort(each).searchsorted(each) for each in np.split(degree, [source_count])
    ]
    model = Model(links, rarity, np.concatenate(peers).astype(np.int32), source_count, *fewest)
    return model, places % np.int32(len(source))


def _candidates(model: Model, control: Control) -> list[Candidate]:
    """Return the blocks that climbs find. Seeds run in rounds, so thread timing changes nothing."""
    targets = first_ids(len(model.rarity))[(first := model.source_count) :]
    targets = targets[np.diff(model.links.start)[targets] >= model.min_sources]
    seeds = np.random.default_rng(0).permutation(targets)
    times_found, found = np.zeros(len(model.rarity), np.int32), dict[bytes, Candidate]()
    scratches, never = [scratch_for(model) for _ in range(_PARTS)], times_found.copy()

    def from_seeds(part: int, seeds: Ids) -> list[Candidate]:
        seeds = seeds[times_found[seeds] < MOST_TIMES_FOUND]
        return [
            block
            for batch in np.array_split(seeds, len(seeds) // _BATCH + 1)
            if not control.expired
            for block in climbs_near(model, scratches[part], batch, times_found)
        ]

    def from_vectors(part: int, vectors: Reals) -> list[Candidate]:
        return [
            block
            for vector in vectors
            for end in (vector, -vector)
            for size, rate in _SPECTRAL_STARTS
            if not control.expired
            for block in climb(model, scratches[part], _highest(end, size) + first, rate, never)
        ]

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        vectors, done = threads.submit(_singular_vectors, model, control), 0
        while done < len(seeds) and not control.expired:
            turn = seeds[done : done + min(max(_FIRST_ROUND, done // 2), _LARGEST_ROUND)]
            ends = list(threads.map(from_seeds, range(_PARTS), np.array_split(turn, _PARTS)))
            for block in {_key(b): b for part in ends for b in part}.values():
                times_found[block.targets] += 1
                found.setdefault(_key(block), block)
            control.report("searching", (done := done + len(turn)) / len(seeds))
        for part in threads.map(
            from_vectors, range(_PARTS), np.array_split(vectors.result(), _PARTS)
        ):
            found |= {_key(block): block for block in part if block.evidence > 0}
    return list(found.values())


def _key(block: Candidate) -> bytes:
    return np.sort(np.append(block.sources, block.targets)).tobytes()


def _highest(values: Reals, count: int) -> Ids:
    count = min(count, (len(values) + 3) // 4)
    return np.sort(np.argpartition(-values, count - 1)[:count]).astype(np.int32)


def _singular_vectors(model: Model, control: Control) -> Reals:
    """Return the leading right singular vectors, as rows, by subspace iteration.

    An arc weighs 1 ÷ √((out-degree + its mean) · (in-degree + its mean)), so that neither hubs nor
    leaves dominate them.
    """
    degree, first = np.diff(model.links.start), model.source_count
    scale = np.concatenate([each + each.mean() for each in np.split(degree, [first])]) ** -0.5
    width = min(_VECTORS, len(degree) - first, first)
    rows = np.random.default_rng(0).standard_normal((len(degree), width), np.float32)
    for step in range(_POWER_STEPS):
        if control.expired:
            break
        _multiply(model.links, scale.astype(np.float32), rows)
        if step % 2:  # rotate to the directions of the singular values, and scale each to 1
            squares, turn = np.linalg.eigh((rows[first:].T @ rows[first:]).astype(np.float64))
            rows[first:] = rows[first:] @ (
                turn / np.sqrt(squares.clip(min=1e-6 * squares[-1]))
            ).astype(np.float32)
    return np.ascontiguousarray(rows[first:].T)


@kernel
def _multiply(links: Lists, scale: Reals, rows: Reals) -> None:
    """Set each node's row to the weighted sum of its neighbours': the sources', then the rest."""
    for node in range(len(rows)):
        own = rows[node]
        own[:] = 0
        for other in members(links, node):
            weight, theirs = scale[node] * scale[other], rows[other]
            for column in range(len(own)):
                own[unsigned(column)] += weight * theirs[unsigned(column)]


class _Scored(NamedTuple):
    block: Candidate
    links: Counts
    chances: Reals
    rate: float
    evidence: float

    @property
    def per_member(self) -> float:
        return self.evidence / (len(self.block.sources) + len(self.block.targets))

    @property
    def value(self) -> float:
        return self.per_member * min(1, self.evidence / _AMPLE)


def _selected(model: Model, found: list[Candidate]) -> list[_Scored]:
    """Select blocks by falling evidence per member, skipping those that earlier ones half explain.

    So a near-copy or a union of blocks is dropped, while a dense block and a sparse one around it
    both stay.
    """
    scratch, scored = scratch_for(model), list[_Scored]()
    for block in found:
        links, chances = links_between(model, scratch, block.sources, block.targets)
        fit = fitted(model, block.sources, block.targets, chances, 1.0, _FITTING_STEPS)
        scored.append(_Scored(block, links, chances, *fit))
    explained, selected = np.zeros(len(model.links.items)), list[_Scored]()
    for each in sorted(scored, key=lambda each: -each.per_member):
        chances = each.chances + explained[each.links]
        _, own = fitted(model, each.block.sources, each.block.targets, chances, each.rate, 10)
        if own > _OWN_SHARE * each.evidence > 0:
            explained[each.links] += each.rate
            selected.append(each)
    return sorted(selected, key=lambda each: -each.value)
