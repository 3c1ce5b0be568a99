"""Frontiers that are not exact: one by local search alone, and a short one with a proved gap.

A set's loss at λ is how far it beats the best known set, as a share of its own S + λ/D. If no set's
loss exceeds T at 0 or where two known sets' lines cross, none does anywhere. Each of those places
takes one solve. docs/densim-method.md derives this.
"""

from collections import deque
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from ..arrays import Reals
from ..control import Control
from .interval import crossing
from .problem import Choice, Problem
from .solve import Slack, local_search, margin, maximise

_ENOUGH = 50
_AIM = 0.99  # of the tolerance, so that rounding cannot carry a proved gap over it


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
    """Known sets, which bound the optimum from below, and proved bounds on it from above."""

    def __init__(self, problem: Problem, starts: list[Choice], most_similarity: float) -> None:
        """The last of `starts` is the densest, and no set has more than `most_similarity`."""
        self._problem, self.corners = problem, envelope([], starts)
        self._bounds = {0.0: most_similarity}  # on the optimum, by λ

    def refine(self, tolerance: float, most: float, threads: int, control: Control) -> None:
        """Add sets and bounds, until the gap is within the tolerance or a limit is reached.

        Local search goes first, since a new set moves the crossings at which proofs are needed.
        """
        if most < len(self.corners):
            self.corners = self.corners[-1:]  # the densest, which the gap relies on
        aim, searched, solved = _AIM * tolerance, set[float](), set[float]()

        def search(at: float) -> Choice:
            return local_search(self._problem, at, self._best_at(at), control, aim / 2)

        def solve(at: float) -> tuple[Choice, dict[float, float]]:
            lambda_, slack = at * (1 + aim) / (1 - aim), Slack(self._value(at) / (1 - aim), aim / 2)
            choice, proved, _ = maximise(
                self._problem, lambda_, self._best_at(at), control, slack=slack
            )
            return choice, {lambda_: slack.bound(choice, lambda_)} if proved else {}

        with ThreadPoolExecutor(threads) as pool:
            while not control.expired:
                too_wide = {at for at, gap in self._gaps().items() if gap > tolerance}
                if wanted := sorted(too_wide - searched):
                    found = list(pool.map(search, wanted))
                    searched.update(wanted)
                elif wanted := sorted(too_wide - solved):
                    found = []
                    for choice, bound in pool.map(solve, wanted):
                        found.append(choice)
                        self._bounds |= bound
                    solved.update(wanted)
                else:
                    return
                for at, choice in zip(wanted, found, strict=True):
                    is_needed = _loss(choice.similarity, choice.sparsity, at, self._value(at)) > aim
                    if is_needed and len(corners := envelope([], [*self.corners, choice])) <= most:
                        self.corners = corners
                control.report(f"{len(self.corners)} solutions, within {self.gap():.1%}")

    def gap(self) -> float:
        """Return the share of the optimum's S + λ/D within which a known set lies at every λ."""
        return max(0.0, *self._gaps().values())

    def _gaps(self) -> dict[float, float]:
        """Return the greatest loss that the bounds allow, at 0 and at each crossing."""
        points = self._extreme_points()
        return {
            at: float(_loss(*points, at, self._value(at)).max())
            for at in (0.0, *(crossing(*pair) for pair in pairwise(self.corners)))
        }

    def _extreme_points(self) -> tuple[Reals, Reals]:
        """Return S and 1/D at the vertices of the region that the bounds leave for any set.

        A bound U at λ says that S ≤ U + λ/D. The steepest such line is the lowest at first.
        """
        vertices: list[tuple[float, float, float]] = []  # 1/D, S, and the slope from there on
        for lambda_, bound in sorted(self._bounds.items(), reverse=True):
            while vertices and bound + lambda_ * vertices[-1][0] <= vertices[-1][1]:
                vertices.pop()
            sparsity = self.corners[-1].sparsity  # the least that any set has
            if vertices:
                sparsity, similarity, slope = vertices[-1]
                sparsity += (bound + lambda_ * sparsity - similarity) / (slope - lambda_)
            vertices.append((sparsity, bound + lambda_ * sparsity, lambda_))
        sparsities, similarities, _ = np.array(vertices).T
        return similarities, sparsities

    def _best_at(self, lambda_: float) -> list[Choice]:
        """Return the two known sets with the highest values."""
        return sorted(self.corners, key=lambda choice: -choice.value(lambda_))[:2]

    def _value(self, lambda_: float) -> float:
        return max(choice.value(lambda_) for choice in self.corners)


def _loss(
    similarity: Reals | float, sparsity: Reals | float, lambda_: float, known: float
) -> Reals:
    """Return by what share of their S + λ/D some sets beat the `known` value."""
    terms = np.maximum(similarity + lambda_ * sparsity, 1e-300)
    return (similarity - lambda_ * sparsity - known) / terms
