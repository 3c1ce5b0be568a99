"""What each analysis claims of its solutions. A rule yields (solution, claim, whether it holds).

Claims cover the measures and the constraints. That no better solution exists is not checked.
"""

from functools import reduce
from itertools import pairwise

import numpy as np

from ..model.graph_tables import in_place
from ..model.parameters import as_list
from .arcs import arc_claims
from .connectivity import is_connected
from .groups import group_claims
from .plain_graph import PlainGraph, intersection, is_subset, union
from .scope import having_any, names_in, searched_edges, searched_weights
from .stored import Claims, Rule, StoredRun, close


def _sizes(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        for ids, count in ((each.nodes, graph.node_count), (each.edges, len(graph.edges))):
            if len(ids) and not 0 <= ids[0] <= ids[-1] < count:
                raise LookupError("An id is not the graph's.")
        yield each, "its count of nodes", each["nodes"] == len(each.nodes)
        yield each, "its count of edges", each["edges"] == len(each.edges)
        yield each, "that it has its edges' ends", is_subset(graph.ends(each.edges), each.nodes)
        if each["upper_bound"] is not None:
            gap = each["upper_bound"] - each["value"]
            yield each, "its upper bound", gap == 0 if each["optimal"] else gap >= 0
        inner = graph.among(each.nodes) if each.layers else each.edges
        for layer in each.layers:
            edges = intersection(inner, graph.layers[layer["layer"]])
            degrees = graph.degrees(each.nodes, edges)
            stored = layer["edges"], layer["min_degree"], layer["max_degree"]
            found = len(edges), degrees.min(), degrees.max()
            yield each, f"its degrees in {layer['layer']}", stored == found


def _spanned(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        is_spanned = np.array_equal(graph.nodes_of(each.edges), each.nodes)
        yield each, "that each of its nodes has an edge", is_spanned


def _label_value(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        edges, nodes, alpha = len(each.edges), len(each.nodes), each["alpha"]
        if each["alpha_to"] is None:
            value = edges / nodes if alpha is None else edges - alpha * nodes
            yield each, "its value", close(each["value"], value)


def _induced(graph: PlainGraph, run: StoredRun) -> Claims:
    is_taken = np.zeros(len(graph.edges), bool)
    for each in run.solutions:
        sets = [graph.labels[label] for label in each["labels"]]
        induced = reduce(intersection, sets) if run.algorithm.endswith("and") else union(sets)
        induced = induced[~is_taken[induced]]
        yield each, "that its labels induce it", np.array_equal(induced, each.edges)
        if "max_labels" in run.params:
            yield each, "its limit on labels", len(each["labels"]) <= run.params["max_labels"]
        is_taken[each.edges] = True


def _whole_label_sets(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        induced = graph.edges[np.isin(graph.label_classes, graph.label_classes[each.edges])]
        yield each, "that a formula induces it", np.array_equal(induced, each.edges)


def _similarity(graph: PlainGraph, run: StoredRun) -> Claims:
    measure = run.params.get("similarity", "given" if graph.tables.similarities else "jaccard")
    edge_sets, least = [each.edges for each in run.solutions], run.params.get("min_similarity", 0)
    values = None if run.has_own_pairs else graph.similarities(edge_sets, measure, least)
    for index, each in enumerate(run.solutions):
        yield each, "its similarity", close(each["similarity"], values[index]) if values else None


def _frontier(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        if each["lambda_from"] is None:
            yield each, "that it is marked as unproved", run.partial and each["optimal"] is False
    for left, right in pairwise(run.solutions):
        yield right, "that it is denser than the one before", right["density"] > left["density"]
        if (crossing := left["lambda_to"]) is not None and crossing == right["lambda_from"]:
            values = [each["similarity"] - crossing / each["density"] for each in (left, right)]
            yield right, "its range of λ", close(*values)
        else:
            yield right, "its range of λ", run.partial


def _node_induced(graph: PlainGraph, run: StoredRun) -> Claims:
    is_searched = searched_edges(graph, run)
    if run.algorithm == "bff":  # which leaves out the edges that lie in no layer
        is_searched &= having_any(graph, graph.layers, list(graph.layers))
    for each in run.solutions:
        edges = graph.among(each.nodes)
        edges = edges[is_searched[edges]]
        if each["labels"]:  # the layers that it chose
            edges = edges[having_any(graph, graph.layers, each["labels"])[edges]]
        yield each, "that it has all edges among its nodes", np.array_equal(edges, each.edges)


def _densest(graph: PlainGraph, run: StoredRun) -> Claims:
    weights = searched_weights(graph, run)
    for each in run.solutions:
        density = weights[each.edges].sum() / len(each.nodes)
        yield each, "its value", close(each["value"], density, scale=0)
        yield each, "its limit on nodes", each["nodes"] <= run.params.get("max_nodes", 2**31)


def _levels(graph: PlainGraph, run: StoredRun) -> Claims:
    nodes, levels, weights = (
        run.levels["node_id"],
        run.levels["level"],
        searched_weights(graph, run),
    )
    level_of, edges = np.zeros(graph.node_count, int), np.flatnonzero(weights)
    level_of[nodes] = levels
    if not level_of[graph.ends(edges)].all():
        raise LookupError("A node has no level.")
    outer = np.maximum(level_of[graph.source[edges]], level_of[graph.target[edges]])
    sizes = np.bincount(levels - 1)
    densities = np.bincount(outer - 1, weights[edges], len(sizes)) / sizes
    stated = set(zip(levels.tolist(), run.levels["density"].tolist(), strict=True))
    agree = all(close(density, float(densities[level - 1]), scale=0) for level, density in stated)
    for each in run.solutions:
        yield each, "that it is the innermost level", np.array_equal(each.nodes, nodes[levels == 1])
        yield each, "that the levels' densities fall", (densities[:-1] >= densities[1:]).all()
        yield each, "each level's density", agree


def _multilayer(graph: PlainGraph, run: StoredRun) -> Claims:
    allowed = names_in(graph.layers, run.params.get("layer")) or graph.layers
    for each in run.solutions:
        chosen = set(each["labels"])
        fewest = min(len(intersection(each.edges, graph.layers[name])) for name in chosen)
        value = fewest / len(each.nodes) * len(chosen) ** run.params.get("beta", 1)
        yield each, "its value", close(each["value"], value)
        yield each, "that its layers were allowed", chosen <= set(allowed)


def _core(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        least = graph.degrees(each.nodes, each.edges).min()
        yield each, "its minimum degree", each["min_degree"] == least >= each["k"]


def _edge_connected(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        layer, k = run.params.get("connected"), 1 if run.algorithm == "k-cco" else each["k"]
        edges = intersection(graph.among(each.nodes), graph.layers[layer]) if layer else each.edges
        yield each, f"that it is {k}-edge-connected", is_connected(graph, each.nodes, edges, k)


def _dense_layers(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        dense = [row for row in each.layers if row["layer"] in as_list(run.params["dense"])]
        asked = each["k"] if run.algorithm == "k-cco" else run.params.get("min_degree", 0)
        least = min((row["min_degree"] for row in dense), default=-1)
        yield each, "its minimum degree", each["min_degree"] == least >= asked


def _best_friends(graph: PlainGraph, run: StoredRun) -> Claims:
    across, within = run.params.get("variant", "mm")
    for each in run.solutions:
        degrees = [
            row["min_degree"] if within == "m" else 2 * row["edges"] / len(each.nodes)
            for row in each.layers
        ]
        value = min(degrees) if across == "m" else sum(degrees) / len(degrees)
        yield each, "its value", close(each["value"], value)


def _contrast(graph: PlainGraph, run: StoredRun) -> Claims:
    tags, means = graph.tables.layers, {}
    tag_ids, edges = (in_place(tags.members[column]) for column in ("tag_id", "edge_id"))
    weights = graph.weights[edges] if tags.weights is None else in_place(tags.weights)
    for side in ("layer", "against"):
        names = names_in(graph.layers, run.params[side])
        counted = np.isin(tags.names, names)[tag_ids] * (weights if "weighted" in run.params else 1)
        means[side] = np.bincount(edges, counted, len(graph.edges)) / len(names)
    for each in run.solutions:
        gain, size = (means["layer"] - means["against"])[each.edges].sum(), len(each.nodes)
        gain *= {"layer": 1, "against": -1}[each["denser_in"]]
        alpha = run.params.get("alpha")
        value = gain / size if alpha is None else gain - alpha * size * (size - 1) / 2
        yield each, "its value", value > 0 and close(each["value"], value, scale=0)


_LABEL_SEARCH = (_spanned, _induced, _label_value)
_DUAL = (_node_induced, _edge_connected, _dense_layers)
RULES: dict[str, tuple[Rule, ...]] = {
    "greedy-and": _LABEL_SEARCH,
    "greedy-or": _LABEL_SEARCH,
    "exact-and": _LABEL_SEARCH,
    "exact-or": _LABEL_SEARCH,
    "formula": (_spanned, _whole_label_sets, _label_value),
    "densim": (_spanned, _similarity, _frontier),
    "bl-den": (_spanned, _node_induced, _similarity),
    "bl-sim": (_spanned, _similarity),
    "dual-dwc": _DUAL,
    "k-cco": _DUAL,
    "bff": (_node_induced, _best_friends),
    "multilayer": (_node_induced, _multilayer),
    "groups": (_node_induced, group_claims),
    "blocks": (arc_claims,),
    "contrast": (_node_induced, _contrast),
    "densest": (_spanned, _node_induced, _densest),
    "levels": (_spanned, _node_induced, _densest, _levels),
    "cores": (_spanned, _node_induced, _core),
    "k-edge-connected": (_node_induced, _edge_connected),
}
# These can have very many large solutions, none of which builds on the earlier ones. To spare
# memory, their runs are checked a part at a time.
DIVISIBLE = [
    "densim",
    "bl-den",
    "bl-sim",
    "dual-dwc",
    "k-cco",
    "cores",
    "k-edge-connected",
    "formula",
]


def claims_of(graph: PlainGraph, run: StoredRun) -> Claims:
    rules = (arc_claims,) if "directed" in run.params else RULES[run.algorithm]
    for rule in (_sizes, *rules):
        yield from rule(graph, run)
