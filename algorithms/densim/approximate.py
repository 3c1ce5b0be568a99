"""Frontiers that are not exact: one by local search alone, and a short one with a proved gap.

The optimum of S − λ/D is convex in λ. So it lies above the lines of the solutions found, and below
the chords between the λ at which it has been bounded. The short frontier is refined where those two
are furthest apart, as in the sandwich algorithm of Rote, 1992.
"""

from collections import deque
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from ..control import Control
from .interval import crossing
from .problem import Choice, Problem
from .solve import Solved, local_search, margin, maximise

_ENOUGH = 50
_MOST_SOLVES = 10_000
_SHARE_OF_A_SOLVE = 0.5  # of the tolerance; the rest is for the stretches between two solves


def local_frontier(problem: Problem, starts: list[Choice], control: Control) -> list[Choice]:
    """Search breadth first, as the exact frontier does. The last of `starts` is the densest."""
    found = [local_search(problem, 0.0, starts, control), starts[-1]]
    gaps = deque([(found[0], found[1])] if found[0].sparsity > found[1].sparsity else [])
    while gaps and len(found) < _ENOUGH and not control.expired:
        left, right = gaps.popleft()
        middle = local_search(problem, crossing(left, right), [left, right], control)
        if right.sparsity < middle.sparsity < left.sparsity:
            found.append(middle)
            gaps += [(left, middle), (middle, right)]
    return found


def envelope(proved: list[Choice], others: list[Choice]) -> list[Choice]:
    """Add those others that beat all the rest at some λ. The most similar come first."""
    by_sparsity = {c.sparsity: c for c in [*sorted(others, key=lambda c: c.similarity), *proved]}
    doubted, corners = set(others) - set(proved), list[Choice]()
    for choice in sorted(by_sparsity.values(), key=lambda choice: -choice.sparsity):
        while corners and corners[-1] in doubted:
            at = crossing(corners[-2], choice) if len(corners) > 1 else 0.0
            if corners[-1].value(at) > choice.value(at) + margin(choice, at):
                break
            corners.pop()
        corners.append(choice)
    return corners


class Sandwich:
    """Solutions from below, and bounds from above, on the optimum at every λ."""

    def __init__(
        self, problem: Problem, starts: list[Choice], most_similarity: float, tolerance: float
    ) -> None:
        """The last of `starts` is the densest, and no set has more than `most_similarity`."""
        self._problem, self._tolerance, self._densest = problem, tolerance, starts[-1]
        self.corners = envelope([], starts)
        # From this λ on, the densest set is close enough even to a set with the most similarity.
        far = 4 * max(most_similarity, 1e-300) / tolerance / self._densest.sparsity
        self._bounds = {0.0: most_similarity, far: most_similarity - far * self._densest.sparsity}

    def refine(self, most: float, threads: int, control: Control) -> None:
        """Solve in rounds, until the gap is within the tolerance or a limit is reached."""

        def solve(lambda_: float) -> Solved:
            best = max(self.corners, key=lambda choice: choice.value(lambda_))
            start = local_search(self._problem, lambda_, [best], control)
            return maximise(self._problem, lambda_, [start], control, tolerance=slack)

        slack, solved = _SHARE_OF_A_SOLVE * self._tolerance, set[float]()
        with ThreadPoolExecutor(threads) as pool:
            while not control.expired and len(self.corners) < most and len(solved) < _MOST_SOLVES:
                wanted = {at for gap, at in self._gaps() if gap > self._tolerance} | {0.0}
                if not (wanted := sorted(wanted - solved)):
                    return
                for lambda_, found in zip(wanted, list(pool.map(solve, wanted)), strict=True):
                    self._add(lambda_, found, slack)
                solved.update(wanted)
                control.report(f"{len(self.corners)} solutions, within {self.gap():.1%}")

    def gap(self) -> float:
        """Return the share of the optimum's S + λ/D within which a solution lies at every λ."""
        return max(gap for gap, _ in self._gaps())

    def _add(self, lambda_: float, found: Solved, slack: float) -> None:
        choice = found.choice
        self.corners = envelope([], [*self.corners, choice])
        if found.proved:
            bound = choice.value(lambda_) + slack * (choice.similarity + lambda_ * choice.sparsity)
            self._bounds[lambda_] = min(bound, self._bounds.get(lambda_, bound))

    def _gaps(self) -> list[tuple[float, float]]:
        """Return the widest gap of each stretch between two bounds, and a λ to solve at in it."""
        breakpoints, gaps = [crossing(*pair) for pair in pairwise(self.corners)], []
        bounds = sorted(self._bounds.items())
        for (low, at_low), (high, at_high) in pairwise(bounds):
            # The optimum falls at least as fast as the densest set's line does.
            at_high = min(at_high, at_low - (high - low) * self._densest.sparsity)
            places = [low, *(each for each in breakpoints if low < each < high), high]
            widest = dict.fromkeys(places, 0.0)
            for piece in pairwise(places):
                sparsity = self._least_sparsity(piece[1], bounds)
                for at in piece:
                    upper = at_low + (at_high - at_low) * (at - low) / (high - low)
                    terms = (lower := self._value(at)) + 2 * at * sparsity
                    gap = (upper - lower) / terms if terms else float(upper > lower)
                    widest[at] = max(widest[at], gap)
            inner = max(places[1:-1], key=widest.__getitem__, default=(low + high) / 2)
            gaps.append((max(widest.values()), inner))
        return gaps

    def _value(self, lambda_: float) -> float:
        return max(choice.value(lambda_) for choice in self.corners)

    def _least_sparsity(self, lambda_: float, bounds: list[tuple[float, float]]) -> float:
        """Bound the optimum's 1/D up to this λ. That is minus its slope, which convexity limits."""
        value = self._value(lambda_)
        chords = ((value - bound) / (at - lambda_) for at, bound in bounds if at > lambda_)
        return max([self._densest.sparsity, *chords])
