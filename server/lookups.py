"""What the store knows of a node, and of the members and labels of solutions."""

from typing import Literal

from ..graphstore.db.graphs import find_graph
from ..graphstore.db.sql import Connection, column, select
from ..graphstore.model.errors import NotFoundError, suggest
from ..graphstore.model.rows import Row
from .listings import Page

TagKind = Literal["label", "layer"]

_TAGS_LISTED = 1000
# The letters that have no accent to strip, and what people type for them.
_PLAIN_LETTERS = {"ß": "ss", "æ": "ae", "œ": "oe", "þ": "th", "ς": "σ"} | dict(
    zip("øłđðħı", "olddhi", strict=True)
)


def _folded(text: str) -> str:
    """Return the SQL for some text without its letter case and accents."""
    plain = f"strip_accents(lower({text}))"
    for letter, typed in _PLAIN_LETTERS.items():
        plain = f"replace({plain}, '{letter}', '{typed}')"
    return f"if(strlen({text}) = length({text}), lower({text}), {plain})"  # ASCII is quicker


def _holds(name: str, text: str) -> str:
    return f"contains({_folded(name)}, {_folded(text)})"


def search_nodes(connection: Connection, graph: str, text: str, page: Page) -> list[Row]:
    """List the nodes whose names contain the text: exact matches first, then by falling degree."""
    query = f"""
        SELECT node, degree FROM nodes WHERE graph = $1 AND ({_holds("node", "$2")})
        ORDER BY lower(node) <> lower($2), {_folded("node")} <> {_folded("$2")}, degree DESC, node
        LIMIT $3 OFFSET $4
    """
    name = find_graph(connection, graph).graph
    return select(connection, query, name, text.strip(), page.limit, page.offset)


def search_tags(connection: Connection, graph: str, kind: TagKind, text: str = "") -> list[Row]:
    """List the largest labels or layers whose names hold the text."""
    query = f"""
        SELECT {kind} AS name, nodes, edges, density::DECIMAL(12, 2) AS density FROM {kind}s
        WHERE graph = $1 AND {_holds(kind, "$2")}
        ORDER BY {kind} <> $2, edges DESC, name LIMIT {_TAGS_LISTED}
    """
    return select(connection, query, graph, text.strip())


def describe_node(connection: Connection, graph: str, node: str) -> Row:
    graph = find_graph(connection, graph).graph

    def rows(query: str) -> list[Row]:
        return select(connection, query, graph, node)

    if not (found := rows("SELECT graph, node, degree FROM nodes WHERE graph = ? AND node = ?")):
        alike = [row["node"] for row in search_nodes(connection, graph, node, Page(limit=10))]
        hint = f" {suggest(node, alike)}" if alike else ""
        raise NotFoundError(f"The graph {graph!r} has no node {node!r:.200}.{hint}")
    attributes = rows("""
        SELECT attribute, string_agg(value, '; ' ORDER BY value) AS value FROM node_attributes
        WHERE graph = ? AND node = ? GROUP BY attribute ORDER BY attribute
    """)
    return found[0] | {
        "attributes": {row["attribute"]: row["value"] for row in attributes},
        "neighbours": rows("""
            SELECT layer, list_sort(list(if(source = $2, target, source))) AS nodes
            FROM (FROM edges WHERE graph = $1 AND $2 IN (source, target))
            LEFT JOIN (FROM edge_layers WHERE graph = $1 AND $2 IN (source, target))
                USING (source, target)
            GROUP BY layer ORDER BY count(*) DESC, layer
        """),
        "solutions": rows("""
            SELECT run, solution, algorithm, version, nodes, edges, density, is_current
            FROM solution_nodes JOIN runs USING (run) JOIN solutions USING (run, solution)
            JOIN (SELECT graph, version, is_current FROM all_graphs) USING (graph, version)
            WHERE graph = ? AND node = ? ORDER BY run DESC, solution
        """),
    }


def solutions_holding(connection: Connection, run: int, text: str) -> set[int]:
    """Return the solutions whose name, members, or chosen or main labels or layers match `text`."""
    query = f"""
        SELECT DISTINCT solution FROM (
            SELECT solution, node AS name FROM solution_nodes WHERE run = $1
            UNION ALL
            SELECT solution, unnest(list_concat(labels, main_labels, main_layers, [name]))
            FROM solutions WHERE run = $1
        ) WHERE {_holds("name", "$2")}
    """
    return set(column(connection, query, run, text))


def closest_solution(connection: Connection, run: int, solution: int, other_run: int) -> int:
    """Return the other run's solution whose members are most like this one's, by Jaccard index."""
    query = """
        WITH own AS (SELECT node FROM solution_nodes WHERE run = $1 AND solution = $2)
        SELECT solution FROM solution_nodes LEFT JOIN own USING (node)
        WHERE run = $3 GROUP BY solution
        ORDER BY $1 = $3 AND solution = $2,
            count(own.node) / (count(*) + (SELECT count(*) FROM own) - count(own.node)) DESC,
            solution
    """
    return next(iter(column(connection, query, run, solution, other_run)), 1)


def solution_contents(connection: Connection, run: int, solution: int) -> dict[str, list[str]]:
    """Return a solution's members and labels for the compare page, commonest edge labels first."""
    own = "run = ? AND solution = ?"
    queries = {
        "Members": f"SELECT node FROM solution_nodes WHERE {own} ORDER BY node",
        "Chosen labels": f"SELECT label FROM solution_labels WHERE {own} ORDER BY position",
        "Labels on their edges": f"""
            SELECT label
            FROM (SELECT unnest(labels) AS label, edges FROM solution_label_sets WHERE {own})
            GROUP BY label ORDER BY sum(edges) DESC, label
        """,
    }
    return {title: column(connection, query, run, solution) for title, query in queries.items()}
