"""Versioned graphs in the store: find, save and load them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..model.errors import ConflictError, DensegraphError, NotFoundError, suggest
from ..model.graph_tables import GraphTables
from ..model.parameters import Parameter, checked_name
from ..model.rows import Row, jsonable, now
from .database import Database
from .graph_rows import insert_graph, load_graph
from .node_objects import held_objects, hold_objects
from .schema import LABEL, LAYER
from .sql import Connection, column, insert_rows, scalar, select, take_ids

_VERSION = Parameter("version", "integer", "", minimum=0)
_ALIKE_NAMES = 1000


@dataclass(frozen=True)
class GraphVersion:
    graph_id: int
    graph: str
    version: int
    fingerprint: str


def graph_names(connection: Connection) -> list[str]:
    return column(connection, "SELECT graph FROM graphs ORDER BY graph")


def current_version(connection: Connection, graph: str) -> GraphVersion | None:
    return _version_where(connection, "graph = ? AND is_current", graph)


def find_graph(connection: Connection, graph: str, version: int | None = None) -> GraphVersion:
    """Return the current version, or the one asked for."""
    graph = checked_name(graph)
    if version is not None:
        version = _VERSION.parse(version)
        if found := _version_where(connection, "graph = ? AND version = ?", graph, version):
            return found
        raise NotFoundError(f"The store has no version {version} of {graph!r}.")
    if found := current_version(connection, graph):
        return found
    names = graph_names(connection)
    hint = suggest(graph, names) if names else "The store is empty: add one with densegraph ingest."
    raise NotFoundError(f"There is no graph {graph!r}. {hint}")


def _version_where(connection: Connection, condition: str, *params: object) -> GraphVersion | None:
    query = f"SELECT graph_id, graph, version, fingerprint FROM _store.graphs WHERE {condition}"
    return next((GraphVersion(**row) for row in select(connection, query, *params)), None)


def describe_graph(connection: Connection, found: GraphVersion) -> Row:
    query = "SELECT * EXCLUDE (is_current) FROM all_graphs WHERE graph = ? AND version = ?"
    return select(connection, query, found.graph, found.version)[0]


def stored_names(
    connection: Connection, found: GraphVersion, kind: str, like: Sequence[str] = ()
) -> list[str]:
    """List the names of a graph's layers, labels or nodes, sorted.

    With `like`, list only about `_ALIKE_NAMES`: those that match its names or patterns best.
    """
    query = f"SELECT {kind} AS name FROM all_{kind}s WHERE graph = ? AND version = ?"
    if like:
        closeness = "jaro_similarity(name[:999], each[:999]) + (name = each OR name GLOB each)::INT"
        likeness = f"list_max([{closeness} FOR each IN ?])"
        query += f" ORDER BY {likeness} DESC, name LIMIT {_ALIKE_NAMES + len(like)}"
    params = [found.graph, found.version, *([list(like)] if like else [])]
    return column(connection, f"FROM ({query}) ORDER BY name", *params)


def _save_graph(
    connection: Connection, graph: str, tables: GraphTables, fingerprint: str
) -> GraphVersion:
    """Store the tables as the graph's next version, and make that the current one."""
    latest = scalar(connection, "SELECT max(version) FROM _store.graphs WHERE graph = ?", graph)
    saved = GraphVersion(take_ids(connection, "graph")[0], graph, (latest or 0) + 1, fingerprint)
    retire_graph(connection, graph)
    row = vars(saved) | tables.sizes() | tables.kind() | {"is_current": True, "created_at": now()}
    row["label_kind"] = LABEL if tables.own_labels else LAYER
    row["layer_kind"] = LAYER if tables.own_layers else LABEL
    row["text_ids"] = tables.text_ids
    row["merge"] = None if tables.record_counts is None else tables.merge
    insert_rows(connection, "graphs", [row])
    insert_graph(connection, saved.graph_id, tables)
    return saved


def retire_graph(connection: Connection, graph: str) -> None:
    """Leave the graph with no current version."""
    connection.execute(
        "UPDATE _store.graphs SET is_current = false WHERE graph = ? AND is_current", [graph]
    )


# Takes the graph to add to, if any. Gives the new tables and a summary of how they were made.
Builder = Callable[[GraphTables | None], tuple[GraphTables, Row]]


def store_graph(
    database: Database,
    graph: str,
    build: Builder,
    *,
    replace: bool = False,
    append: bool = False,
    dry_run: bool = False,
    reuse: bool = False,
) -> Row:
    """Build a graph while the store is closed, then store it. Equal content adds no version.

    With `reuse`, a graph of that name is no conflict if it has the same content.
    """
    graph = checked_name(graph)
    if replace and append:
        raise DensegraphError("Give only one of --replace and --append.")
    while True:
        with database.read() as connection:
            before = current_version(connection, graph)
            base = load_graph(connection, before.graph_id) if before and append else None
        is_taken = before and not (replace or append or dry_run)
        conflict = ConflictError(f"The graph {graph!r} exists. Add --replace or --append.")
        if is_taken and not reuse:
            raise conflict
        tables, summary = build(base)
        if append and not before:
            summary["notes"].append(
                f"There was no graph {graph!r} to add to, so this is a new one."
            )
        fingerprint = tables.fingerprint()
        changed = not (before and before.fingerprint == fingerprint)
        if before and is_taken and before.fingerprint in map(tables.fingerprint, (1, 2)):
            changed = False  # an earlier release stored the same
        if not dry_run:
            earlier = held_objects(database, before.fingerprint) if before and append else {}
            hold_objects(database, fingerprint, {**earlier, **tables.objects})
        if dry_run or not changed:
            return _report(graph, None if dry_run else before, changed, tables) | summary
        if is_taken:
            raise conflict
        with database.write(patient=True) as connection:
            current = current_version(connection, graph)
            if current and current.fingerprint == fingerprint and replace:
                return _report(graph, current, False, tables) | summary
            if current == before or replace:
                saved = _save_graph(connection, graph, tables, fingerprint)
                return _report(graph, saved, True, tables) | summary
        # Another process changed the graph meanwhile: start again from its version.


def _report(graph: str, stored: GraphVersion | None, changed: bool, tables: GraphTables) -> Row:
    version = stored.version if stored else None
    state = {"graph": graph, "version": version, "changed": changed}
    return state | tables.sizes() | jsonable(tables.kind()) | {"tags": tables.tag_kinds()}
