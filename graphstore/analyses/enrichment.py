"""Find the labels, layers and attribute values that are commoner in solutions than in their graph.

All of a run's solutions are counted together, in plain NumPy, to avoid numba's compile time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...algorithms.arrays import ranges, tally
from ...algorithms.tails import corrected, expected_by_chance, log_tails
from ..model.graph_tables import Array, GraphTables, Tags, in_place, to_numpy
from ..model.outcome import Solution

_NEARLY_ALL = 0.8  # with this many distinct values per use, an attribute is an id, and is skipped
_SMALLEST_P = 1e-300
# To name a solution, a trait needs at most this p-value, and at least this lift and share.
_NAME_P, _NAME_LIFT, _NAME_SHARE, _NAME_TRAITS = 0.01, 1.5, 0.2, 3
_SELF_EXPLANATORY = 4  # letters in a value that needs no attribute's name before it


class Pairs(NamedTuple):
    """A relation of (owner, item) pairs, such as (solution, edge) or (edge, label)."""

    owners: Array
    items: Array

    def then(self, other: "Pairs") -> tuple[Array, Array, Array]:
        """Join these items to `other`'s owners. Return (owner, other's item, count) as arrays."""
        is_met = np.isin(other.owners, self.items, kind="table")
        order = np.flatnonzero(is_met)[np.argsort(other.owners[is_met], kind="stable")]
        owners = other.owners[order]
        first, end = (owners.searchsorted(self.items, side) for side in ("left", "right"))
        return tally(
            self.owners.repeat(end - first), other.items[order[ranges(first, end - first)]]
        )


class Tests(NamedTuple):
    """Each trait is tested in each solution, by counting nodes, edges or records."""

    marked: Array  # how many have each trait
    drawn: Array  # how many each solution has
    total: int


@dataclass(frozen=True)
class Traits:
    """Columns with a row for each trait of each solution, sorted by solution, then p-value."""

    solution: Array
    trait: Array
    inside: Array  # the solution's edges or nodes that have it
    share: Array
    lift: Array
    log_p: Array
    tests: Tests
    words: Callable[[int], str]  # a trait as people would write it

    def rows_of(self, solution: int) -> range:
        return range(*self.solution.searchsorted([solution, solution + 1]))

    @cached_property
    def p_values(self) -> Array:
        """The p-values, corrected by Benjamini and Hochberg's method over all the tests.

        Most tests of many small solutions can take only a few values, which is allowed for.
        """
        p_values, (marked, drawn, total) = np.exp(self.log_p), self.tests
        if len(drawn) > 1 and drawn.all():
            adjusted = corrected(expected_by_chance(p_values, marked, drawn, total), 1)
        else:
            adjusted = corrected(p_values, len(marked) * len(drawn))
        return np.maximum(adjusted, p_values).clip(min=_SMALLEST_P)


class Enrichment:
    """The traits of some solutions, whose ids are those of `tables`."""

    def __init__(self, tables: GraphTables, solutions: Sequence[Solution]) -> None:
        self.tables, self.count = tables, len(solutions)
        self._nodes = _pairs([each.nodes for each in solutions])
        self._edges = _pairs([each.edges for each in solutions])

    @cached_property
    def labels(self) -> Traits:
        return self._tags(self.tables.labels)

    @cached_property
    def layers(self) -> Traits:
        has_both = self.tables.own_labels and self.tables.own_layers
        return self._tags(self.tables.layers) if has_both else self.labels

    @cached_property
    def records(self) -> tuple[Array, Array, Array]:
        """Each solution with each record that gives some of its edges, and how many of them."""
        records, edges = self.tables.record_edges(among=self._nodes.items)
        return self._edges.then(Pairs(edges, records))

    @cached_property
    def values(self) -> list[tuple[str, str]]:
        """Each attribute and value, by its number as a trait."""
        return sorted(set(self._given_values))

    @cached_property
    def attributes(self) -> Traits:
        number = {each: index for index, each in enumerate(self.values)}
        traits = np.array([number[each] for each in self._given_values], np.int32)
        overall = np.bincount(traits, minlength=len(number))
        attribute = np.unique([name for name, _ in self.values], return_inverse=True)[1]
        is_tried = (np.bincount(attribute) < _NEARLY_ALL * np.bincount(attribute, overall))[
            attribute
        ]
        has = Pairs(
            to_numpy(self.tables.attributes["node_id"])[is_tried[traits]], traits[is_tried[traits]]
        )
        solution, trait, inside = self._nodes.then(has)
        tests = Tests(overall[is_tried], np.bincount(self._nodes.owners), len(self.tables.nodes))
        size, total = tests.drawn[solution], tests.total
        log_p = log_tails(inside, overall[trait], size, total)
        share = inside / size
        columns = solution, trait, inside, share, share / (overall[trait] / total), log_p
        return _in_order(columns, tests, self._value_in_words)

    def names(self, by_labels: bool) -> list[str | None]:
        """Name each solution by up to three traits that set it apart, or give None."""
        found: list[list[tuple[float, str]]] = [[] for _ in range(self.count)]
        for traits in (self.attributes, self.labels) if by_labels else (self.attributes,):
            is_telling = (traits.lift >= _NAME_LIFT) & (traits.share >= _NAME_SHARE)
            for row in np.flatnonzero(is_telling & (traits.log_p <= np.log(_NAME_P))).tolist():
                if len(own := found[traits.solution[row]]) < 4 * _NAME_TRAITS:
                    own.append((traits.log_p[row], traits.words(traits.trait[row])))
        best = (list(dict.fromkeys(words for _, words in sorted(own))) for own in found)
        return [", ".join(each[:_NAME_TRAITS]) or None for each in best]

    @cached_property
    def _given_values(self) -> list[tuple[str, str]]:
        attributes, values = (self.tables.attributes[name] for name in ("attribute", "value"))
        return list(zip(attributes.to_pylist(), values.to_pylist(), strict=True))

    def _value_in_words(self, trait: int) -> str:
        attribute, value = self.values[trait]
        is_clear = sum(map(str.isalpha, value)) >= _SELF_EXPLANATORY
        return (
            value if is_clear and value.lower() not in ("true", "false") else f"{attribute} {value}"
        )

    def _tags(self, tags: Tags) -> Traits:
        """Test labels or layers. Count records where possible: a record's edges are dependent."""
        overall, total = to_numpy(tags.counters["edges"]), len(self.tables.edges)
        has = Pairs(in_place(tags.members["edge_id"]), np.arange(len(tags)).repeat(overall))
        solution, tag, inside = self._edges.then(has)
        tests = Tests(overall, np.bincount(self._edges.owners, minlength=self.count), total)
        size = tests.drawn[solution]
        log_p = log_tails(inside, overall[tag], size, total)
        if tags.of_records:
            owners, records, _ = self.records
            of_records = Pairs(*map(to_numpy, tags.of_records.columns))
            *pairs, counts = Pairs(owners, records).then(of_records)
            seen = np.zeros(len(tag))
            wanted, met = solution << 32 | tag, pairs[0] << 32 | pairs[1]
            seen[np.isin(wanted, met)] = counts[np.isin(met, wanted)]
            marked = np.bincount(of_records.items, minlength=len(tags))
            tests = Tests(
                marked, np.bincount(owners, minlength=self.count), len(self.tables.records)
            )
            drawn = tests.drawn[solution]
            by_records = log_tails(seen, marked[tag], drawn, tests.total)
            log_p = np.where(drawn > 0, by_records, log_p)
        share, names = inside / size, tags.names
        spellings = dict(zip(*self.tables.spellings.to_pydict().values(), strict=True))
        columns = solution, tag, inside, share, share / (overall[tag] / total), log_p
        return _in_order(columns, tests, lambda tag: spellings.get(names[tag], names[tag]))


def _pairs(lists: list[Array]) -> Pairs:
    return Pairs(np.arange(len(lists)).repeat(list(map(len, lists))), np.concatenate(lists))


def _in_order(columns: tuple[Array, ...], tests: Tests, words: Callable[[int], str]) -> Traits:
    order = np.lexsort((-columns[4], columns[5], columns[0]))
    solution, trait, inside, share, lift, log_p = (each[order] for each in columns)
    return Traits(solution, trait, inside, share, lift, log_p, tests, words)
