"""What each analysis claims of its solutions. A rule yields (solution, claim, whether it holds).

These are the figures and the constraints. That no better solution exists is not checked.
"""

from collections import Counter, defaultdict
from itertools import pairwise

from ..model.parameters import as_list
from .groups import group_claims
from .plain_graph import PlainGraph
from .stored import Claims, Rule, StoredRun, close, searched_weights


def _sizes(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        yield each, "its count of nodes", each["nodes"] == len(each.nodes)
        yield each, "its count of edges", each["edges"] == len(each.edges)
        yield each, "that it has its edges' ends", graph.nodes_of(each.edges) <= each.nodes
        if each["upper_bound"] is not None:
            gap = each["upper_bound"] - each["value"]
            yield each, "its upper bound", gap == 0 if each["optimal"] else gap >= 0
        for layer in each.layers:
            degrees = graph.degrees(edges := graph.among(each.nodes, [layer["layer"]]))
            found = (
                len(edges),
                min(degrees[node] for node in each.nodes),
                max([0, *degrees.values()]),
            )
            stored = layer["edges"], layer["min_degree"], layer["max_degree"]
            yield each, f"its degrees in {layer['layer']}", stored == found


def _spanned(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        yield each, "that each of its nodes has an edge", graph.nodes_of(each.edges) == each.nodes


def _label_value(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        edges, nodes, alpha = len(each.edges), len(each.nodes), each["alpha"]
        if each["alpha_to"] is None:
            yield (
                each,
                "its value",
                close(each["value"], edges / nodes if alpha is None else edges - alpha * nodes),
            )


def _induced(graph: PlainGraph, run: StoredRun) -> Claims:
    combine = set.intersection if run.algorithm.endswith("and") else set.union
    taken: set[int] = set()
    for each in run.solutions:
        induced = combine(*(graph.labels[label] for label in each["labels"])) - taken
        yield each, "that its labels induce it", induced == each.edges
        if "max_labels" in run.params:
            yield each, "its limit on labels", len(each["labels"]) <= run.params["max_labels"]
        taken |= each.edges


def _whole_label_sets(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        chosen = {graph.label_sets[edge] for edge in each.edges}
        induced = {edge for edge, labels in enumerate(graph.label_sets) if labels in chosen}
        yield each, "that a formula induces it", induced == each.edges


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
    layers = as_list(run.params["dense"])[:1] if "dense" in run.params else run.params.get("layer")
    layers = layers or (list(graph.layers) if run.algorithm == "bff" else None)
    labelled = [graph.labels[label] for label in run.params.get("label", ())]
    for each in run.solutions:
        edges = graph.among(each.nodes, each["labels"] or layers)
        edges = set().union(*(edges & having for having in labelled)) if labelled else edges
        yield each, "that it has all edges among its nodes", edges == each.edges


def _densest(graph: PlainGraph, run: StoredRun) -> Claims:
    weights = searched_weights(graph, run)
    for each in run.solutions:
        weight = sum(weights[edge] for edge in each.edges)
        yield each, "its value", close(each["value"], weight / len(each.nodes))
        yield each, "its limit on nodes", each["nodes"] <= run.params.get("max_nodes", 2**31)


def _levels(graph: PlainGraph, run: StoredRun) -> Claims:
    sizes, added = Counter(level for level, _ in run.levels.values()), defaultdict(float)
    for edge, weight in searched_weights(graph, run).items():
        if weight:
            added[max(run.levels[node][0] for node in graph.ends[edge])] += weight
    densities = [added[level] / sizes[level] for level in range(1, len(sizes) + 1)]
    innermost = {node for node, (level, _) in run.levels.items() if level == 1}
    for each in run.solutions:
        yield each, "that it is the innermost level", each.nodes == innermost
        yield each, "that the levels' densities fall", densities == sorted(densities, reverse=True)
        stated = (close(density, densities[level - 1]) for level, density in run.levels.values())
        yield each, "each level's density", all(stated)


def _multilayer(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        chosen, allowed = set(each["labels"]), run.params.get("layer", graph.layers)
        least = min(len(each.edges & graph.layers[name]) for name in chosen) / len(each.nodes)
        worth = least * len(chosen) ** run.params.get("beta", 1)
        yield each, "its value", close(each["value"], worth)
        yield each, "that its layers were allowed", chosen <= set(allowed)


def _core(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        least = min(graph.degrees(each.edges).values(), default=0)
        yield each, "its minimum degree", each["min_degree"] == least >= each["k"]


def _edge_connected(graph: PlainGraph, run: StoredRun) -> Claims:
    for each in run.solutions:
        layer, k = run.params.get("connected"), 1 if run.algorithm == "k-cco" else each["k"]
        edges = graph.among(each.nodes, [layer]) if layer else each.edges
        yield each, f"that it is {k}-edge-connected", graph.is_connected(each.nodes, edges, k)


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
        yield (
            each,
            "its value",
            close(each["value"], min(degrees) if across == "m" else sum(degrees) / len(degrees)),
        )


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
    "densest": (_spanned, _node_induced, _densest),
    "levels": (_spanned, _node_induced, _densest, _levels),
    "cores": (_spanned, _node_induced, _core),
    "k-edge-connected": (_node_induced, _edge_connected),
}


def claims_of(graph: PlainGraph, run: StoredRun) -> Claims:
    for rule in (_sizes, *RULES[run.algorithm]):
        yield from rule(graph, run)
