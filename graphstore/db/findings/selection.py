"""Read a graph or a run's solutions for export, as tables with names in place of ids."""

from dataclasses import dataclass

import pyarrow as pa

from ...model.errors import DensegraphError
from ...model.public_text import without_paths
from ...model.results import RunRow
from ...model.rows import Row
from ..runs import read_run, require_solution
from ..schema import LABEL, LAYER
from ..sql import Connection, scalar, select
from ..windows import members_seen_by

_TAG_COLUMNS = {LABEL: "labels", LAYER: "layers"}
_OF_RUN = "run = $run AND solution BETWEEN $first AND $last"
_OF_TAG = {
    "name": "tag.name",
    "weight": "coalesce(tag.weight, e.weight)",
    "records": "coalesce(tag.records, 0)",
}
_EVENTS = f"""
    WITH sets AS (
        SELECT kind, set_id, list_sort(list(name)) AS names
        FROM _store.tag_sets JOIN _store.tags USING (graph_id, kind, tag_id)
        WHERE graph_id = $graph GROUP BY ALL
    )
    SELECT source, target, time, weight, record, a.names AS labels, b.names AS layers
    FROM _store.named_events
    LEFT JOIN sets a ON a.kind = {LABEL} AND a.set_id = label_set
    LEFT JOIN sets b ON b.kind = {LAYER} AND b.set_id = layer_set
    WHERE graph_id = $graph ORDER BY time, source, target, weight, record, labels, layers
"""
# What a graph's folder holds beside its edges and node attributes, by the name of the file.
FOLDER_TABLES = {
    "graph": """
        SELECT coalesce(merge, 'sum') AS merge, directed
        FROM _store.graphs WHERE graph_id = $graph""",
    "events": _EVENTS,
    "node_sides": """
        SELECT node, if(is_source, 'source', 'target') AS side
        FROM _store.sides JOIN _store.nodes USING (graph_id, node_id)
        WHERE graph_id = $graph ORDER BY node_id""",
    "label_spellings": """
        SELECT label, display FROM _store.spellings WHERE graph_id = $graph ORDER BY label""",
    "edge_similarities": """
        SELECT source1, target1, source2, target2, similarity
        FROM all_edge_similarities JOIN _store.graphs USING (graph, version)
        WHERE graph_id = $graph ORDER BY ALL""",
    "node_literals": """
        SELECT node, literal FROM _store.nodes
        WHERE graph_id = $graph AND literal IS NOT NULL ORDER BY node_id""",
    "records": f"""
        WITH people AS (
            SELECT record_id, list_sort(list(node) FILTER (joins_all)) AS members,
                list_sort(list(node) FILTER (NOT joins_all)) AS recipients
            FROM _store.record_nodes JOIN _store.nodes USING (graph_id, node_id)
            WHERE graph_id = $graph GROUP BY record_id
        ), tagged AS (
            SELECT record_id, list_sort(list(name) FILTER (kind = {LABEL})) AS labels,
                list_sort(list(name) FILTER (kind = {LAYER})) AS layers
            FROM _store.record_tags JOIN _store.tags USING (graph_id, kind, tag_id)
            WHERE graph_id = $graph GROUP BY record_id
        )
        SELECT record_id AS record, input, line, text, members, recipients, labels, layers
        FROM _store.records JOIN people USING (record_id) LEFT JOIN tagged USING (record_id)
        WHERE graph_id = $graph ORDER BY record_id""",
}


@dataclass(frozen=True)
class Selection:
    """A whole graph, or a run's solutions: all, one `solution`, or `solution` to `last`."""

    graph_id: int
    run: int | None = None
    solution: int | None = None
    last: int | None = None

    def nodes(self, connection: Connection) -> pa.Table:
        """Return a table with the column `node`, preceded by `solution` if a run is selected."""
        query = f"""
            SELECT {self._key} node FROM ({self._chosen("node")}) chosen
            JOIN _store.nodes n ON n.graph_id = $graph AND n.node_id = chosen.node_id
            ORDER BY {self._key} n.node_id
        """
        return connection.sql(query, params=self._params).to_arrow_table()

    def edges(
        self, connection: Connection, *, stand_ins: bool = False, exact: bool = False
    ) -> pa.Table:
        """Return (source, target, weight) and the lists `labels` and `layers`, if there are any.

        With `stand_ins`, both lists are present: a missing one copies the other, as in the views.
        `records`, `label_weights` and `layer_weights` are added where they carry information.
        `exact` always adds them, with `label_records` and `layer_records`; 0 records means unknown.
        """
        kinds, members = (
            self._tag_kinds(connection, stand_ins),
            members_seen_by(connection, self.run),
        )
        lists = {name: (kind, "name") for name, kind in kinds.items()}
        for name, kind in kinds.items():
            if exact or self._any(connection, "members", f"kind = {kind} AND weight IS NOT NULL"):
                lists[f"{name[:-1]}_weights"] = kind, "weight"
            if exact:
                lists[f"{name[:-1]}_records"] = kind, "records"
        columns = [
            f", list_transform(coalesce(tags_{kind}, []), lambda tag: {_OF_TAG[part]}) AS {name}"
            for name, (kind, part) in lists.items()
        ]
        if exact or (self.run is None and self._any(connection, "edges", "records > 1")):
            columns.insert(len(kinds), ", coalesce(e.records, 0) AS records")
        weight = "e.weight" if self.run is None else "coalesce(chosen.weight, e.weight) AS weight"
        query = f"""
            WITH chosen AS ({self._chosen("edge")}), tagged AS (
                SELECT edge_id,
                    list_sort(list({{name: name, weight: weight, records: records}})
                        FILTER (kind = {LABEL})) AS tags_{LABEL},
                    list_sort(list({{name: name, weight: weight, records: records}})
                        FILTER (kind = {LAYER})) AS tags_{LAYER}
                FROM {members} JOIN _store.tags USING (graph_id, kind, tag_id)
                WHERE graph_id = $graph AND edge_id IN (SELECT edge_id FROM chosen)
                GROUP BY edge_id
            )
            SELECT {self._key} source, target, {weight} {"".join(columns)}
            FROM chosen
            JOIN _store.named_edges e ON e.graph_id = $graph AND e.edge_id = chosen.edge_id
            LEFT JOIN tagged ON tagged.edge_id = chosen.edge_id
            ORDER BY {self._key} e.edge_id
        """
        return connection.sql(query, params=self._params).to_arrow_table()

    def events(self, connection: Connection) -> pa.Table:
        """Return the graph's events, with their labels and layers, or those behind solutions."""
        if not self.has(connection, "events"):
            raise DensegraphError(
                "The graph has no events. They are kept by an ingest with --directed or --time."
            )
        of_run = f"SELECT * EXCLUDE (run) FROM solution_events WHERE {_OF_RUN}"
        order = "ORDER BY solution, time, source, target, weight, record"
        params = {name: value for name, value in self._params.items() if name != "graph"}
        if self.run is not None:
            return connection.sql(f"{of_run} {order}", params=params).to_arrow_table()
        events = connection.sql(_EVENTS, params=self._params).to_arrow_table()
        unused = [name for name in events.column_names if events[name].null_count == len(events)]
        return events.drop_columns(unused)

    def members(self, connection: Connection) -> pa.Table:
        """Return a row for each node of each solution, with `node` as the user's own id.

        Ids are integers if all the graph's are, unless they came as text. The prefixes of
        `--two-mode` are taken off, since `role` tells the sides apart.
        """
        ids = """
            SELECT node_id, text_ids, literal, CASE
                WHEN regexp_full_match(literal, '-?\\d+') THEN literal
                WHEN two_mode AND bool_and(regexp_matches(node, '^(left|right):')) OVER ()
                    THEN regexp_replace(node, '^(left|right):', '')
                ELSE node END AS node
            FROM _store.nodes JOIN _store.graphs USING (graph_id) WHERE graph_id = $graph
        """
        are_integers = f"""
            SELECT bool_and(regexp_full_match(node, '0|-?[1-9]\\d{{0,17}}')
                AND coalesce(literal IN ('', node), NOT text_ids))
            FROM ({ids})
        """
        (is_integer,) = connection.execute(are_integers, {"graph": self.graph_id}).fetchall()[0]
        query = f"""
            SELECT solution, node::{"BIGINT" if is_integer else "VARCHAR"} AS node, name,
                ['source', 'target', 'both'][role] AS role, given.value AS id
            FROM ({self._chosen("node")}) chosen
            JOIN ({ids}) USING (node_id) JOIN _store.solutions USING (run, solution)
            LEFT JOIN (
                SELECT node_id, min(value) AS value FROM _store.attributes
                WHERE graph_id = $graph AND attribute = 'id' GROUP BY node_id
            ) given USING (node_id)
            ORDER BY solution, 2, role
        """
        members = connection.sql(query, params=self._params).to_arrow_table()
        unused = [name for name in ("role", "id") if members[name].null_count == len(members)]
        return members.drop_columns(unused)

    def folder_table(self, connection: Connection, name: str) -> pa.RecordBatchReader:
        """Read one of the whole graph's `FOLDER_TABLES`."""
        return connection.sql(
            FOLDER_TABLES[name], params={"graph": self.graph_id}
        ).to_arrow_reader()

    def attributes(self, connection: Connection) -> pa.Table:
        query = f"""
            SELECT node, attribute, value
            FROM _store.attributes JOIN _store.nodes USING (graph_id, node_id)
            WHERE graph_id = $graph AND node_id IN (SELECT node_id FROM ({self._chosen("node")}))
            ORDER BY node_id, attribute
        """
        return connection.sql(query, params=self._params).to_arrow_table()

    def has(self, connection: Connection, table: str) -> bool:
        """Tell whether the graph has any rows in one of the store's tables."""
        return self._any(connection, table, "true")

    def _any(self, connection: Connection, table: str, condition: str) -> bool:
        query = f"SELECT EXISTS (FROM _store.{table} WHERE graph_id = ? AND {condition})"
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
        return f"SELECT * FROM _store.solution_{member}s WHERE {_OF_RUN}"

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


def select_run(connection: Connection, run: int, solution: int | None) -> tuple[RunRow, Selection]:
    """Return a run, and the selection of one of its solutions or of all."""
    found = without_paths(read_run(connection, run))
    if solution is not None:
        require_solution(found, solution)
        solution = int(solution)  # which may have been NumPy's
    graph_id = scalar(connection, "SELECT graph_id FROM _store.runs WHERE run = ?", run)
    return found, Selection(graph_id, found["run"], solution)
