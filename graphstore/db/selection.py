"""What an export is of, a graph or a run's solutions, as tables that go by name."""

from dataclasses import dataclass

import pyarrow as pa

from ..model.public_text import without_paths
from ..model.rows import Row
from .graphs import LABEL, LAYER
from .runs import read_run, require_solution
from .sql import Connection, scalar, select

_TAG_COLUMNS = {LABEL: "labels", LAYER: "layers"}
_OF_RUN = "run = $run AND solution BETWEEN $first AND $last"


@dataclass(frozen=True)
class Selection:
    """A whole graph, or a run's solutions: all, or one, or from that one to `last`."""

    graph_id: int
    run: int | None = None
    solution: int | None = None
    last: int | None = None

    def nodes(self, connection: Connection) -> pa.Table:
        """Return (node), after `solution` if this is of a run."""
        query = f"""
            SELECT {self._key} node FROM ({self._chosen("node")}) chosen
            JOIN _store.nodes n ON n.graph_id = $graph AND n.node_id = chosen.node_id
            ORDER BY {self._key} n.node_id
        """
        return connection.sql(query, params=self._params).to_arrow_table()

    def edges(self, connection: Connection, *, stand_ins: bool = False) -> pa.Table:
        """Return (source, target, weight) and the lists `labels` and `layers`, if there are any.

        With `stand_ins` there are both, and one serves for the other as it does in the views.
        """
        kinds = self._tag_kinds(connection, stand_ins)
        lists = "".join(f", coalesce(tags_{kind}, []) AS {name}" for name, kind in kinds.items())
        query = f"""
            WITH chosen AS ({self._chosen("edge")}), tagged AS (
                SELECT edge_id,
                    list_sort(list(name) FILTER (kind = {LABEL})) AS tags_{LABEL},
                    list_sort(list(name) FILTER (kind = {LAYER})) AS tags_{LAYER}
                FROM _store.members JOIN _store.tags USING (graph_id, kind, tag_id)
                WHERE graph_id = $graph AND edge_id IN (SELECT edge_id FROM chosen)
                GROUP BY edge_id
            )
            SELECT {self._key} source, target, weight {lists}
            FROM chosen
            JOIN _store.named_edges e ON e.graph_id = $graph AND e.edge_id = chosen.edge_id
            LEFT JOIN tagged ON tagged.edge_id = chosen.edge_id
            ORDER BY {self._key} e.edge_id
        """
        return connection.sql(query, params=self._params).to_arrow_table()

    def attributes(self, connection: Connection) -> pa.Table:
        query = f"""
            SELECT node, attribute, value
            FROM _store.attributes JOIN _store.nodes USING (graph_id, node_id)
            WHERE graph_id = $graph AND node_id IN (SELECT node_id FROM ({self._chosen("node")}))
            ORDER BY node_id, attribute
        """
        return connection.sql(query, params=self._params).to_arrow_table()

    def has(self, connection: Connection, table: str) -> bool:
        """Tell whether the graph has any `tags`, `attributes` or `similarities`."""
        query = f"SELECT EXISTS (FROM _store.{table} WHERE graph_id = ?)"
        return scalar(connection, query, self.graph_id)

    @property
    def _key(self) -> str:
        return "" if self.run is None else "solution,"

    @property
    def _params(self) -> Row:
        span = {"first": self.solution or 1, "last": self.last or self.solution or 2**31 - 1}
        return {"graph": self.graph_id} | ({} if self.run is None else {"run": self.run} | span)

    def _chosen(self, member: str) -> str:
        if self.run is None:
            return f"SELECT {member}_id FROM _store.{member}s WHERE graph_id = $graph"
        return f"SELECT solution, {member}_id FROM _store.solution_{member}s WHERE {_OF_RUN}"

    def _tag_kinds(self, connection: Connection, stand_ins: bool) -> dict[str, int]:
        (graph,) = select(
            connection, "SELECT * FROM _store.graphs WHERE graph_id = ?", self.graph_id
        )
        serving = {LABEL: graph["label_kind"], LAYER: graph["layer_kind"]}
        return {
            name: serving[kind]
            for kind, name in _TAG_COLUMNS.items()
            if stand_ins or (graph[name] and serving[kind] == kind)
        }


def select_run(connection: Connection, run: int, solution: int | None) -> tuple[Row, Selection]:
    """Return a run, and the selection of one of its solutions or of all."""
    found = without_paths(read_run(connection, run))
    if solution is not None:
        require_solution(found, solution)
        solution = int(solution)  # which may have been NumPy's
    graph_id = scalar(connection, "SELECT graph_id FROM _store.runs WHERE run = ?", run)
    return found, Selection(graph_id, found["run"], solution)
