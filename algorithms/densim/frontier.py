"""The trade-off between similarity S and density D, exactly.

Each edge set is a line S − λ/D, and the frontier is the upper envelope of those lines. Solving
where two known neighbours cross either finds a new one between them or proves the crossing (Eisner
and Severance), so each solution costs two solves and gets its exact range of λ.
"""

import math
import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

from sortedcontainers import SortedKeyList

from ..control import Control
from ..densest import densest_subgraph
from ..graph import Graph, Subgraph, spanned_by
from .approximate import Sandwich, envelope, local_frontier
from .interval import Found, Interval, WarmStart, crossing
from .problem import Choice, Problem
from .reduction import Reduction
from .similarity import Similarity
from .solve import local_search, margin, maximise

_GRACE_SECONDS = 0.7
_QUICKER = "--tolerance 0.01 gives a short frontier much sooner."


@dataclass(frozen=True, eq=False)
class TradeOff(Subgraph):
    """A subgraph that maximises S − λ/D from `lambda_from` to `lambda_to` (NaN if unproved)."""

    similarity: float
    lambda_from: float
    lambda_to: float

    @property
    def proved(self) -> bool:
        return not math.isnan(self.lambda_from)


@dataclass(frozen=True, eq=False)
class Frontier:
    """Solutions, the most similar first. A `partial` frontier may have others between them."""

    solutions: list[TradeOff]
    partial: bool
    gap: float | None = None  # `short_frontier` only: bounds the error, relative to S + λ/D


@dataclass(eq=False)
class Point:
    """A choice on the envelope, with the range of λ in which it is known to be there."""

    choice: Choice
    low: float = math.nan
    high: float = math.nan


class _WithGrace(Control):
    """Expires a grace period after another control, for work that any answer depends on."""

    def __init__(self, regular: Control) -> None:
        super().__init__()
        self._regular = regular

    @property
    def expired(self) -> bool:
        self.compile_seconds = self._regular.compile_seconds
        if self.deadline == math.inf and self._regular.expired:
            self.limit(_GRACE_SECONDS)
        return self.remaining == 0


def densim_frontier(
    graph: Graph,
    similarity: Similarity,
    *,
    max_solutions: int | None = None,
    time_limit: float | None = None,
) -> Frontier:
    """Return each edge set that is best for some range of λ in S − λ/D.

    S is the similarity summed over pairs of its edges, divided by the edges; D is its density.
    Exact to a relative 1e-10. A search that is cut short has still covered the range evenly.
    Rozenshtein, Preti, Gionis and Velegrakis, "Mining dense subgraphs with similar edges", 2020.

    >>> triangle_and_path = Graph([0, 0, 1, 3, 4], [1, 2, 2, 4, 5])
    >>> only_the_path = Similarity([0, 0, 0, 1, 1], [1], [1], [1.0])
    >>> frontier = densim_frontier(triangle_and_path, only_the_path)
    >>> [found.edges.tolist() for found in frontier.solutions]
    [[3, 4], [0, 1, 2]]
    """
    return Explorer(graph, similarity, Control.limited(time_limit)).frontier(max_solutions)


class Explorer:
    def __init__(
        self, graph: Graph, similarity: Similarity, control: Control, threads: int | None = None
    ) -> None:
        if len(similarity.class_of) != graph.edge_count:
            raise ValueError("the similarity must give a class for each edge")
        if (densest := densest_subgraph(graph)) is None:
            raise ValueError("the graph has no edge")
        self._graph, self._control = graph, control
        self._threads = min(threads or math.inf, os.cpu_count() or 1)
        self._problem = Problem(similarity, graph)
        self._densest = self._problem.choice(densest.edges)
        totals = self._problem.totals(self._problem.items)
        self._starts = [self._problem.choice(self._problem.items, totals), self._densest]
        self._most_similarity = float(totals.max()) / 2

    def frontier(self, max_solutions: int | None = None, unproved: bool = False) -> Frontier:
        """Return the frontier. With `unproved`, local search results fill in a partial one."""
        most = max_solutions or math.inf
        guesses = local_frontier(self._problem, self._starts, self._control) if unproved else []
        points, partial = self._explore(lambda left, right: True, most)
        if partial and unproved:
            proved = {point.choice: point for point in points}
            corners = envelope(list(proved), guesses[: int(min(most - len(proved), len(guesses)))])
            points = [proved.get(choice) or Point(choice) for choice in corners]
        return Frontier([self._trade_off(point) for point in points], partial)

    def short_frontier(self, tolerance: float, max_solutions: int | None = None) -> Frontier:
        """Return a few solutions, of which at each λ one is within `tolerance` of the optimum.

        Each has the range of λ in which it is the best of them.
        """
        sandwich = Sandwich(self._problem, self._starts, self._most_similarity)
        sandwich.refine(tolerance, max_solutions or math.inf, int(self._threads), self._control)
        corners, gap = sandwich.corners, sandwich.gap()
        ends = [0.0, *(crossing(*pair) for pair in pairwise(corners)), math.inf]
        points = [Point(each, *span) for each, span in zip(corners, pairwise(ends), strict=True)]
        return Frontier(list(map(self._trade_off, points)), gap > tolerance, gap)

    def for_lambda(self, lambda_: float) -> Frontier:
        """Maximise S − λ/D. If time runs out, the answer is partial: the best set seen."""
        if lambda_ > max(2 * self._most_similarity, 1e-300) * self._graph.edge_count**2:
            point = self._most_dense()  # at such a λ, S is lost in the rounding error of λ/D
        else:
            point = self._most_similar() if lambda_ == 0 else None
        if point:
            choice, proved = point.choice, True
        else:
            start = local_search(self._problem, lambda_, self._starts, self._control)
            choice, proved, _ = maximise(self._problem, lambda_, [start], self._control)
        point = Point(choice, lambda_, lambda_) if proved else Point(choice)
        return Frontier([self._trade_off(point)], partial=not proved)

    def upper_bounds(self) -> tuple[float, float]:
        """Return an S and a D, neither of which any set exceeds."""
        return self._most_similarity, 1 / self._densest.sparsity

    def for_mu(self, mu: float) -> Frontier:
        """Maximise S + μ·D. The best set is on the frontier, but most of that need not be found."""
        best = -math.inf

        def value(point: Point) -> float:
            return point.choice.similarity + mu / point.choice.sparsity

        def may_hold_better(left: Point, right: Point) -> bool:
            # In the (1/D, S) plane, solutions between the two lie in the triangle that they form
            # with their tangents' crossing. S + μ·D is convex there, so it peaks at a corner.
            nonlocal best
            best = max(best, value(left), value(right))
            if not left.high < right.low < math.inf:
                return True
            height = left.choice.value(left.high)
            sparsity = (height - right.choice.value(right.low)) / (right.low - left.high)
            sparsity = max(sparsity, right.choice.sparsity)
            return height + left.high * sparsity + mu / sparsity >= best * (1 - 1e-7)

        points, partial = self._explore(may_hold_better, math.inf)
        if partial:
            points = [Point(choice) for choice in [*self._starts, *(p.choice for p in points)]]
        return Frontier([self._trade_off(max(points, key=value))], partial)

    def _explore(
        self, wanted: Callable[[Point, Point], bool], most: float
    ) -> tuple[list[Point], bool]:
        """Return up to `most` frontier points, and whether the search was cut short.

        The `wanted` intervals are solved breadth first. Results are read in the order of
        submission, so the answer does not depend on thread timing.
        """
        if not (last := self._most_dense()):
            return [], True
        if not (first := self._most_similar()):
            return [last], True
        if _is_as_good(last, first.choice, 0.0):
            return [Point(last.choice, 0.0, math.inf)], False
        if first.choice.sparsity <= last.choice.sparsity:
            return [Point(first.choice, 0.0, math.inf)], False
        if most < 2:
            return [first], True
        points = SortedKeyList([first, last], key=lambda point: -point.choice.sparsity)
        asked: deque[tuple[Point, Point, Future[Found]]] = deque()
        pool, partial = ThreadPoolExecutor(int(self._threads)), False

        def ask(left: Point, right: Point, warm: WarmStart) -> None:
            if wanted(left, right):
                interval = Interval(left.choice, left.high, right.choice, right.low)
                asked.append((left, right, pool.submit(interval.solve, warm, self._control)))

        try:
            ask(first, last, WarmStart(Reduction.whole(self._problem)))
            while asked and not partial:
                left, right, answer = asked.popleft()
                (choice, proved, warm), at = answer.result(), crossing(left.choice, right.choice)
                if not proved:
                    partial = True
                elif choice and choice.sparsity == right.choice.sparsity:
                    right.choice = choice  # slightly higher S, within tolerance at a larger λ
                    ask(left, right, warm)
                elif not (choice and _lies_between(left, choice, right)):
                    left.high = right.low = at
                elif len(points) >= most:
                    partial = True
                else:
                    points.add(middle := Point(choice, at, at))
                    ask(left, middle, warm)
                    ask(middle, right, warm)
                self._control.report(f"{len(points)} solutions so far. {_QUICKER}")
        finally:
            pool.shutdown(cancel_futures=True)
        return _corners(list(points)), partial

    def _most_similar(self) -> Point | None:
        """Return the densest of the most similar sets, by solving at a tiny λ; None on timeout."""
        top, proved, _ = maximise(self._problem, 0.0, self._starts, self._control)
        lambda_ = top.similarity * 1e-4
        while proved:
            choice, proved, _ = maximise(self._problem, lambda_, [top], self._control)
            if proved and choice.similarity >= top.similarity - margin(top, 0.0):
                return Point(choice, 0.0, lambda_)
            lambda_ /= 16
        return None

    def _most_dense(self) -> Point | None:
        """Return the most similar of the densest sets, or None on timeout."""
        densest, with_grace = self._densest, _WithGrace(self._control)
        lambda_ = float(self._problem.totals(densest.items).max()) * len(densest.items)
        while lambda_:
            choice, proved, _ = maximise(
                self._problem, lambda_, [densest], with_grace, among=densest.items
            )
            if not proved:
                return None
            if choice.sparsity <= densest.sparsity:
                return Point(choice, math.inf, math.inf)
            lambda_ *= 16
        return Point(densest, math.inf, math.inf)

    def _trade_off(self, point: Point) -> TradeOff:
        found = spanned_by(self._graph, point.choice.items)
        return TradeOff(found.nodes, found.edges, point.choice.similarity, point.low, point.high)


def _lies_between(left: Point, choice: Choice, right: Point) -> bool:
    """Tell whether `choice` is strictly between the two in density. If not, it only ties one."""
    return right.choice.sparsity < choice.sparsity < left.choice.sparsity


def _is_as_good(point: Point, other: Choice, lambda_: float) -> bool:
    return point.choice.value(lambda_) >= other.value(lambda_) - margin(other, lambda_)


def _corners(points: list[Point]) -> list[Point]:
    """Drop the points that only touch the envelope, where their neighbours cross."""
    corners = points[:1]
    for point, following in pairwise(points[1:]):
        at = crossing(corners[-1].choice, following.choice)
        if _is_as_good(following, point.choice, at):
            corners[-1].high = following.low = at
        else:
            corners.append(point)
    return [*corners, points[-1]]
