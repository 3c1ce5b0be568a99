"""The pages of graphs and of their nodes."""

from itertools import groupby

from fastapi import APIRouter, Response

from ...graphstore.analyses.catalog import ANALYSES, find_analysis
from ...graphstore.db.findings.sketch import has_own_layers
from ...graphstore.db.graphs import describe_graph, find_graph
from ...graphstore.db.sql import Connection, select
from ...graphstore.export.file_types import GRAPH_FORMATS
from ...graphstore.model.rows import Row
from .. import listings, lookups
from ..listings import Page, Paged
from ..services import Served
from ..web.protocol import MEDIA_TYPES
from ..web.rendering import render
from .questions import questions_for
from .upload import OTHER_OPTIONS

router = APIRouter()

_TAGS_LISTED, _NODES_LISTED = 1000, 50


@router.get("/")
def graphs_page(services: Served, page: Paged) -> Response:
    graphs = listings.list_graphs(services, page)
    return render("graphs.html", graphs=graphs, page=page, options=OTHER_OPTIONS)


@router.get("/graph")
def graph_page(services: Served, name: str, analysis: str = "groups", search: str = "") -> Response:
    with services.database.read() as connection:
        graph = describe_graph(connection, find_graph(connection, name))
        tags = largest_tags(connection, graph["graph"])
        is_layered = has_own_layers(connection, graph["graph"])
        nodes = lookups.search_nodes(connection, name, search, Page(limit=_NODES_LISTED))
    return render(
        "graph.html",
        graph=graph,
        tags=tags,
        nodes=nodes,
        most_nodes=_NODES_LISTED,
        search=search,
        questions=questions_for(graph, is_layered),
        analyses=[each for each in ANALYSES.values() if tags["label"] or each.needs != "labels"],
        analysis=find_analysis(analysis),
        runs=listings.list_runs(services, Page(limit=10), graph["graph"]),
        formats=GRAPH_FORMATS,
    )


@router.get("/node")
def node_page(services: Served, graph: str, name: str) -> Response:
    with services.database.read() as connection:
        node = lookups.describe_node(connection, graph, name)
        kind = "layer" if has_own_layers(connection, node["graph"]) else "label"
    by_run = [list(rows) for _, rows in groupby(node["solutions"], lambda row: row["run"])]
    return render("node.html", node=node, kind=kind, by_run=by_run)


@router.get("/node/network")
def neighbourhood(services: Served, graph: str, name: str) -> Response:
    return Response(services.views.neighbourhood(graph, name), media_type=MEDIA_TYPES["json"])


def largest_tags(connection: Connection, graph: str) -> dict[str, list[Row]]:
    query = (
        "SELECT {0} AS name, nodes, edges, density::DECIMAL(12, 2) AS density FROM {0}s "
        "WHERE graph = ? ORDER BY edges DESC, name LIMIT ?"
    )
    kinds = ("label", "layer")
    return {kind: select(connection, query.format(kind), graph, _TAGS_LISTED) for kind in kinds}
