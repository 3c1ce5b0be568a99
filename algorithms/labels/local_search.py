"""Improve a disjunction of labels by adding, dropping and swapping one label at a time."""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, where
from ..control import Control
from ..jit import inner, kernel
from ..structures.lists import Lists, members
from .labelled_graph import LabelledGraph, edge_labels, nodes_and_labels
from .objective import Objective, beats


class _Cover(NamedTuple):
    """How the chosen labels cover the edges, or the nodes."""

    of_label: Lists
    labels_of: Lists
    times: Ids
    added_by: Counts  # for each label, how many it has that are not covered
    size: Counts  # one number: how many are covered


class _Choice(NamedTuple):
    chosen: Mask
    edges: _Cover
    nodes: _Cover
    objective: Objective


class LocalSearch:
    def __init__(
        self, labelled: LabelledGraph, objective: Objective, max_labels: int | None
    ) -> None:
        edges, nodes = (
            _empty(labelled.label_edges, edge_labels(labelled)),
            _empty(*nodes_and_labels(labelled)),
        )
        self._choice = _Choice(np.zeros(labelled.label_count, np.bool_), edges, nodes, objective)
        self._most = max_labels or labelled.label_count

    def improved(self, labels: list[int], control: Control) -> list[int]:
        """Return labels that are at least as good, and of which none is redundant."""
        choice = self._choice
        for label in set(labels).symmetric_difference(where(choice.chosen).tolist()):
            _toggle(choice, label)
        while not control.expired:
            grew = choice.chosen.sum() < self._most and _add_best(choice, _size(choice))
            moves = [not control.expired and _replace(choice, each) for each in self._labels()]
            if not (grew or any(moves)):
                break
        for label in reversed(self._labels()):
            if choice.edges.times[choice.edges.of_label.at(label)].min() > 1:
                _toggle(choice, label)
        return self._labels()

    def _labels(self) -> list[int]:
        return where(self._choice.chosen).tolist()


def _empty(of_label: Lists, labels_of: Lists) -> _Cover:
    times = np.zeros(len(labels_of.start) - 1, np.int32)
    return _Cover(of_label, labels_of, times, np.diff(of_label.start), np.zeros(1, np.int64))


@kernel
def _size(choice: _Choice) -> tuple[int, int]:
    return choice.edges.size[0], choice.nodes.size[0]


@kernel
def _toggle(choice: _Choice, label: int) -> None:
    change = -1 if choice.chosen[label] else 1
    choice.chosen[label] = not choice.chosen[label]
    _count(choice.edges, label, change)
    _count(choice.nodes, label, change)


@inner
def _count(cover: _Cover, label: int, change: int) -> None:
    for item in members(cover.of_label, label):
        cover.times[item] += change
        if cover.times[item] == max(change, 0):  # it just became covered, or uncovered
            cover.size[0] += change
            for other in members(cover.labels_of, item):
                cover.added_by[other] -= change


@kernel
def _add_best(choice: _Choice, to_beat: tuple[int, int]) -> bool:
    """Add the best label, if the subgraph then beats `to_beat`."""
    best, (edges, nodes) = NONE, _size(choice)
    for label in range(len(choice.chosen)):
        size = (edges + choice.edges.added_by[label], nodes + choice.nodes.added_by[label])
        if size[0] > edges and beats(choice.objective, size, to_beat):
            best, to_beat = label, size
    if best != NONE:
        _toggle(choice, best)
    return best != NONE


@kernel
def _replace(choice: _Choice, label: int) -> bool:
    """Drop the label, or swap it for another, if that is better."""
    before = _size(choice)
    _toggle(choice, label)
    if beats(choice.objective, _size(choice), before) or _add_best(choice, before):
        return True
    _toggle(choice, label)
    return False
