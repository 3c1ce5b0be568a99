"""The pages of graphs and of their nodes."""

from itertools import groupby

from fastapi import APIRouter, Response

from ...graphstore.analyses.catalog import ANALYSES, find_analysis
from ...graphstore.db.graphs import describe_graph, find_graph
from ...graphstore.db.sql import Connection
from ...graphstore.export.file_types import GRAPH_FORMATS
from ...graphstore.model.rows import Row
from .. import listings, lookups
from ..listings import Page, Paged
from ..services import Served
from ..web.protocol import MEDIA_TYPES
from ..web.rendering import render
from .questions import questions_for, tracking_batch
from .upload import OTHER_OPTIONS, SWITCHES

router = APIRouter()

_NODES_LISTED = 50


@router.get("/")
def graphs_page(services: Served, page: Paged) -> Response:
    graphs = listings.list_graphs(services, page)
    return render("graphs.html", graphs=graphs, page=page, options=OTHER_OPTIONS, switches=SWITCHES)


@router.get("/graph")
def graph_page(services: Served, name: str, analysis: str = "groups", search: str = "") -> Response:
    with services.database.read() as connection:
        graph = describe_graph(connection, find_graph(connection, name))
        tags = largest_tags(connection, graph["graph"])
        nodes = lookups.search_nodes(connection, name, search, Page(limit=_NODES_LISTED))
    return render(
        "graph.html",
        graph=graph,
        tags=tags,
        nodes=nodes,
        most_nodes=_NODES_LISTED,
        search=search,
        tracking=tracking_batch(graph),
        questions=questions_for(graph),
        analyses=[each for each in ANALYSES.values() if each.suits(graph)],
        analysis=find_analysis(analysis),
        runs=listings.list_runs(services, Page(limit=10), graph["graph"]),
        formats=GRAPH_FORMATS,
    )


@router.get("/node")
def node_page(services: Served, graph: str, name: str) -> Response:
    with services.database.read() as connection:
        node = lookups.describe_node(connection, graph, name)
        has_layers = "layers" in describe_graph(connection, find_graph(connection, graph))["tags"]
    by_run = [list(rows) for _, rows in groupby(node["solutions"], lambda row: row["run"])]
    return render("node.html", node=node, kind="layer" if has_layers else "label", by_run=by_run)


@router.get("/node/network")
def neighbourhood(services: Served, graph: str, name: str) -> Response:
    return Response(services.views.neighbourhood(graph, name), media_type=MEDIA_TYPES["json"])


@router.get("/graph/tags")
def tag_names(services: Served, graph: str, kind: lookups.TagKind, search: str) -> list[str]:
    with services.database.read() as connection:
        return [row["name"] for row in lookups.search_tags(connection, graph, kind, search)]


def largest_tags(connection: Connection, graph: str) -> dict[str, list[Row]]:
    return {kind: lookups.search_tags(connection, graph, kind) for kind in ("label", "layer")}
