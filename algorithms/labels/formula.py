"""The best subgraph under any Boolean formula of labels, exactly.

A formula cannot tell apart edges with the same label set, and can pick any union of such classes.
So for one α the problem is a closure: a class gains its edges, and needs its nodes at α each. The
answers are nested in α (Proposition 1 of Kumpulainen and Tatti), which lets each solve work only
between two answers that are already known.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..arrays import Mask, first_ids, mask_of, where
from ..graph import Subgraph, spanned_by
from ..structures.flow import Arcs, network_of, route
from ..structures.lists import group
from .classes import label_set_classes
from .labelled_graph import LabelledGraph, nodes_touched
from .objective import Alpha, objective_of


@dataclass(frozen=True, eq=False)
class ChainLink(Subgraph):
    """The best subgraph for each α from `alpha_from` to `alpha_to`."""

    alpha_from: Fraction
    alpha_to: Fraction


def best_formula(labelled: LabelledGraph, *, alpha: Alpha = None) -> Subgraph | None:
    """Return the largest subgraph of the highest density, or α-density, that a formula induces.

    No conjunction or disjunction of labels does better. None if no subgraph has a value ≥ 0.

    >>> from densegraph.algorithms import Graph
    >>> triangle_and_edge = Graph([0, 0, 1, 3], [1, 2, 2, 4])
    >>> best_formula(LabelledGraph(triangle_and_edge, [0], [3])).edges.tolist()  # "not 0"
    [0, 1, 2]
    """
    classes = _Classes(labelled)
    return _best_among(classes, classes.everything, alpha)


def best_of_labelled_edges(labelled: LabelledGraph, alpha: Alpha) -> Subgraph | None:
    """As `best_formula`, but without the edges that have no label, which no disjunction reaches."""
    classes = _Classes(labelled)
    has_label = mask_of(classes.of_edge[labelled.label_edges.items], len(classes.sizes))
    return _best_among(classes, has_label, alpha)


def _best_among(classes: "_Classes", chosen: Mask, alpha: Alpha) -> Subgraph | None:
    nothing = ~classes.everything
    if (price := objective_of(classes.graph, alpha).alpha) is not None:
        chosen = classes.best_between(nothing, chosen, price)
    while price is None and chosen.any():
        denser = classes.best_between(nothing, chosen, classes.slope(nothing, chosen))
        if (denser == chosen).all():
            break
        chosen = denser
    return classes.subgraph(chosen) if chosen.any() else None


def formula_chain(labelled: LabelledGraph) -> list[ChainLink]:
    """Return the nested answers for every α, from the densest one to the whole graph."""
    classes = _Classes(labelled)
    inner, outer = ~classes.everything, [classes.everything] if labelled.graph.edge_count else []
    found: list[tuple[Subgraph, Fraction]] = []
    while outer:
        alpha = classes.slope(inner, outer[-1])
        between = classes.best_between(inner, outer[-1], alpha)
        if (between == outer[-1]).all():
            inner = outer.pop()
            found.append((classes.subgraph(inner), alpha))
        else:
            outer.append(between)
    lower_ends = [alpha for _, alpha in found[1:]] + [Fraction(0)]
    return [
        ChainLink(link.nodes, link.edges, low, high)
        for (link, high), low in zip(found, lower_ends, strict=False)
    ]


class _Classes:
    """The label-set classes of a graph's edges. Sets of them are masks."""

    def __init__(self, labelled: LabelledGraph) -> None:
        self.graph = graph = labelled.graph
        self.of_edge, examples = label_set_classes(labelled.label_edges, graph.edge_count)
        edges = group(self.of_edge, first_ids(graph.edge_count), len(examples))
        touched = nodes_touched(edges, graph.source, graph.target, graph.node_count)
        self.sizes, self.owners, self.nodes = np.diff(edges.start), touched.owners(), touched.items
        self.everything = np.ones(len(examples), np.bool_)

    def subgraph(self, chosen: Mask) -> Subgraph:
        return spanned_by(self.graph, where(chosen[self.of_edge]))

    def slope(self, inner: Mask, outer: Mask) -> Fraction:
        """Return the α at which `inner` and `outer` have equal edges − α·nodes."""
        nodes = int(self._covered(outer).sum() - self._covered(inner).sum())
        return Fraction(int(self.sizes[outer & ~inner].sum()), nodes)

    def best_between(self, inner: Mask, outer: Mask, alpha: Fraction) -> Mask:
        """Return the largest best set that holds `inner` and lies in `outer`."""
        undecided = outer & ~inner
        needs = undecided[self.owners] & ~self._covered(inner)[self.nodes]
        count = int(needs.sum())
        heads = self.nodes[needs] + np.int32(len(outer))
        arcs = Arcs(self.owners[needs], heads, np.full(count, np.inf), np.zeros(count))
        gains = self.sizes * undecided * float(alpha.denominator)
        supply = np.append(gains, np.full(self.graph.node_count, -float(alpha.numerator)))
        return inner | (undecided & route(network_of(arcs, supply), 0.0)[: len(outer)])

    def _covered(self, chosen: Mask) -> Mask:
        covered = np.zeros(self.graph.node_count, np.bool_)
        covered[self.nodes[chosen[self.owners]]] = True
        return covered
