"""Return a solution's nodes as the Python objects that were ingested."""

import logging
from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from ..model.literals import UNSPELLED, rebuilt
from .database import Database
from .sql import Connection

log = logging.getLogger("densegraph")

# Node objects by graph fingerprint and node name, held for as long as the `Database` lives.
_HELD: WeakKeyDictionary[Database, dict[str, Mapping[str, Any]]] = WeakKeyDictionary()


def hold_objects(database: Database, fingerprint: str, objects: Mapping[str, Any]) -> None:
    if objects:
        _HELD.setdefault(database, {})[fingerprint] = objects


def held_objects(database: Database, fingerprint: str) -> Mapping[str, Any]:
    return _HELD.get(database, {}).get(fingerprint, {})


def solution_objects(
    database: Database, connection: Connection, run: int, solution: int
) -> set[Any]:
    query = """
        SELECT node, literal, fingerprint
        FROM _store.solution_nodes JOIN _store.runs USING (run)
        JOIN _store.graphs USING (graph_id) JOIN _store.nodes n USING (graph_id, node_id)
        WHERE run = ? AND solution = ?
    """
    nodes, lost = set(), 0
    for name, literal, fingerprint in connection.execute(query, [run, int(solution)]).fetchall():
        if name in (held := held_objects(database, fingerprint)):
            nodes.add(held[name])
        else:
            nodes.add(name if literal in (None, UNSPELLED) else rebuilt(literal, name))
            lost += literal == UNSPELLED
    if lost:
        log.warning(
            "%d nodes are given by name: only the Store that ingested them has their objects.",
            lost,
        )
    return nodes
