"""What the store knows of a node, and of the members and labels of solutions."""

from ..graphstore.db.graphs import find_graph
from ..graphstore.db.sql import Connection, column, select
from ..graphstore.model.errors import NotFoundError, suggest
from ..graphstore.model.rows import Row
from .listings import Page


def _holds(name: str, text: str) -> str:
    """Match in any letter case. A letter without an accent also matches that letter with one."""
    spellings = (name, f"strip_accents({name})")
    return " OR ".join(f"contains(upper(lower({s})), upper(lower({text})))" for s in spellings)


def search_nodes(connection: Connection, graph: str, text: str, page: Page) -> list[Row]:
    """List the nodes whose names hold the text: one of just that name first, then the busiest."""
    query = f"""
        SELECT node, degree FROM nodes WHERE graph = $1 AND ({_holds("node", "$2")})
        ORDER BY lower(node) <> lower($2), degree DESC, node LIMIT $3 OFFSET $4
    """
    name = find_graph(connection, graph).graph
    return select(connection, query, name, text.strip(), page.limit, page.offset)


def describe_node(connection: Connection, graph: str, node: str) -> Row:
    graph = find_graph(connection, graph).graph

    def rows(query: str) -> list[Row]:
        return select(connection, query, graph, node)

    if not (found := rows("SELECT graph, node, degree FROM nodes WHERE graph = ? AND node = ?")):
        alike = [row["node"] for row in search_nodes(connection, graph, node, Page(limit=10))]
        hint = f" {suggest(node, alike)}" if alike else ""
        raise NotFoundError(f"The graph {graph!r} has no node {node!r:.200}.{hint}")
    attributes = rows("FROM node_attributes WHERE graph = ? AND node = ? ORDER BY attribute")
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
            SELECT run, solution, algorithm, version, nodes, edges, density
            FROM solution_nodes JOIN runs USING (run) JOIN solutions USING (run, solution)
            WHERE graph = ? AND node = ? ORDER BY run DESC, solution
        """),
    }


def solutions_holding(connection: Connection, run: int, text: str) -> set[int]:
    """Return the solutions in which a member, or a chosen or main tag, holds the text."""
    query = f"""
        SELECT DISTINCT solution FROM (
            SELECT solution, node AS name FROM solution_nodes WHERE run = $1
            UNION ALL
            SELECT solution, unnest(list_concat(labels, main_labels, main_layers))
            FROM solutions WHERE run = $1
        ) WHERE {_holds("name", "$2")}
    """
    return set(column(connection, query, run, text))


def solution_contents(connection: Connection, run: int, solution: int) -> dict[str, list[str]]:
    """Return what two solutions are compared by. The labels on most edges come first."""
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
