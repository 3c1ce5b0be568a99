"""Describe solutions: their traits, label rule, records, central nodes, direction and times."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...algorithms.components import count_components
from ..analyses.catalog import analysis_of
from ..analyses.enrichment import Enrichment, Traits
from ..db.findings.solutions import load_solutions
from ..db.sql import Connection
from ..model.explanation import Explanation
from ..model.graph_tables import Array, GraphTables, in_place
from ..model.job import Job
from ..model.outcome import Solution
from ..model.results import RunRow
from ..model.rows import Row
from ..model.scope import Scope, expanded
from ..model.weights import layer_weights
from .events import Events
from .rule import Rules

_LISTED = 10


class Describer:
    """Explains some solutions of a run. The traits' p-values are corrected over all of them."""

    def __init__(self, connection: Connection, run: RunRow, numbers: Sequence[int]) -> None:
        self.run, self._numbers = run, numbers
        job = Job(analysis_of(run), run["params"])
        self.tables, self._solutions = load_solutions(connection, run["run"], job, numbers)

    def explanations(self) -> list[Explanation]:
        """Explain each solution, with no test against chance. This needs no open store."""
        return list(map(self._explanation, range(len(self._numbers))))

    def _explanation(self, index: int) -> Explanation:
        number, solution = self._numbers[index], self._solutions[index]
        stored, enrichment, events = (
            self.run["solutions"][number - 1],
            self._enrichment,
            self._events,
        )
        ends = [
            solution.nodes.searchsorted(in_place(self.tables.edges[end])[solution.edges]).astype(
                np.int32
            )
            for end in ("source_id", "target_id")
        ]
        return {
            "run": self.run["run"],
            "solution": number,
            "name": stored.get("name"),
            "nodes": stored["nodes"],
            "edges": stored["edges"],
            "parts": count_components(ends[0], ends[1], len(solution.nodes)),
            "central": self._central(solution, np.concatenate(ends)),
            "tags": self.tables.tag_kinds(),
            "labels": self._tags(enrichment.labels, index, "label"),
            "layers": self._tags(enrichment.layers, index, "layer"),
            "attributes": self._attributes(index),
            "rule": self._rules.best(
                solution.edges, enrichment.labels, index, stored.get("labels", ())
            ),
            "records": self._records(index),
            "direction": events and events.direction(solution, self._names),
            "time": events and events.period(solution),
            "layer_densities": self._layer_densities(solution),
            "warnings": self._warnings.get(number, []),
            "chance": None,
            "note": None,
        }

    @cached_property
    def _enrichment(self) -> Enrichment:
        return Enrichment(self.tables, self._solutions)

    @cached_property
    def _events(self) -> Events | None:
        scope = Scope.of(self.run["params"]).resolved(self.tables)
        return Events(self.tables, scope) if self.tables.events else None

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self.tables)

    @cached_property
    def _names(self) -> list[str]:
        return self.tables.names("node")

    @cached_property
    def _tag_names(self) -> dict[str, list[str]]:
        return {kind: self.tables.names(kind) for kind in ("label", "layer")}

    @cached_property
    def _warnings(self) -> dict[int, list[Row]]:
        by_solution: dict[int, list[Row]] = {}
        for warning in self.run["warnings"]:
            by_solution.setdefault(warning["solution"], []).append(warning)
        return by_solution

    def _central(self, solution: Solution, ends: Array) -> list[Row]:
        inside, overall = np.bincount(ends), in_place(self.tables.nodes["degree"])
        order = np.argsort(-inside, kind="stable")[: min(_LISTED, np.count_nonzero(inside))]
        return [
            {"node": self._names[node], "degree": int(degree), "graph_degree": int(overall[node])}
            for node, degree in zip(solution.nodes[order], inside[order], strict=True)
        ]

    def _tags(self, traits: Traits, index: int, kind: str) -> list[Row]:
        names = self._tag_names[kind]
        return [{kind: names[tag]} | row for tag, row in self._strongest(traits, index, "edges")]

    def _attributes(self, index: int) -> list[Row]:
        values = self._enrichment.values
        return [
            {"attribute": values[trait][0], "value": values[trait][1]} | row
            for trait, row in self._strongest(self._enrichment.attributes, index, "nodes")
        ]

    def _strongest(self, traits: Traits, index: int, unit: str) -> list[tuple[int, Row]]:
        """List the traits commoner in the solution than in the graph, smallest p-value first."""
        rows = np.array(traits.rows_of(index), int)
        return [
            (
                trait := int(traits.trait[row]),
                {
                    unit: int(traits.inside[row]),
                    "share": float(traits.share[row]),
                    "lift": float(traits.lift[row]),
                    "p_value": float(traits.p_values[row]),
                    "display": traits.words(trait),
                },
            )
            for row in rows[traits.lift[rows] > 1 + 1e-12][:_LISTED]
        ]

    def _records(self, index: int) -> Row | None:
        if not self.tables.records:
            return None
        owners, records, edges = self._enrichment.records
        own = slice(*owners.searchsorted([index, index + 1]))
        if not len(records := records[own]):
            return None
        order, excerpt = np.argsort(-edges[own], kind="stable")[:_LISTED], self.tables.excerpt
        top = [
            {"record": int(excerpt.records[record] if excerpt else record), "edges": int(count)}
            | self.tables.records.slice(record, 1).to_pylist()[0]
            for record, count in zip(records[order], edges[own][order], strict=True)
        ]
        share = top[0]["edges"] / len(self._solutions[index].edges)
        return {"count": len(records), "largest_share": share, "top": top}

    def _layer_densities(self, solution: Solution) -> list[Row] | None:
        params = self.run["params"]
        return layer_densities(self.tables, params, solution) if "against" in params else None


def layer_densities(tables: GraphTables, params: Row, solution: Solution) -> list[Row]:
    """Give the density of a contrast's solution in each layer of the two sets."""
    tag_ids, edges, weights = layer_weights(tables, "weighted" in params)
    names = tables.names("layer")
    inside = np.bincount(tag_ids, weights * np.isin(edges, solution.edges), len(names))
    density = dict(zip(names, (inside / len(solution.nodes)).tolist(), strict=True))
    return [
        {"layer": name, "set": side, "density": density[name]}
        for side in ("layer", "against")
        for name in expanded(params[side], names)
    ]


def describe(connection: Connection, run: RunRow, solution: int) -> Explanation:
    return Describer(connection, run, [solution]).explanations()[0]
