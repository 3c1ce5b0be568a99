"""Bound from below each edge's similarity to every solution in a range of λ.

With such bounds, a reduction can force edges in. There are three arguments. `bounds_by_leaders`
needs only a lower bound on S. The two in `LowerBounds` replace part of the similarity by a fixed
bonus for each edge, and then show by a minimum cut that any set with a positive gain resembles the
best known one. One suits a few large classes, and the other many small classes with a large
spectral gap. docs/densim-method.md has all three.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Ids, Reals, first_ids, where
from ..control import Control
from .cut import Cut
from .problem import Choice, Forced, Prices, Problem
from .similarity import Similarity

_MOST_LEADERS = 64  # each costs a pass over all pairs of classes
_ROUNDING = 1e-7
_LARGE_CLASS = 0.04  # a class is large if its inner pairs give this share of a set's similarity
_SHARE_TO_PROVE = 0.75  # the share of a large class that we try to prove present
_TRIES = 8
_USEFUL = 0.3  # bounds are worth proving if they make this share of the best set profitable
_GOOD_SPECTRAL_GAP = 0.5
_STEPS = 56
_RISK = 1e-12
_LEAST_REFUND = 0.1  # with less, the slack in the bound on the gain would outweigh it


def bounds_by_leaders(problem: Problem, least_similarity: float) -> Reals:
    """Return lower bounds that follow from a solution's S being at least `least_similarity`.

    Some edge of a set, its leader, has a total similarity of at least 2·S within it. If the
    classes that can reach 2·S barely do so, the set must hold most of the edges similar to them.
    """
    similarity = problem.similarity
    sizes = similarity.class_sizes(problem.items)
    spare = similarity.sums(sizes, less=1) - 2 * least_similarity * (1 - _ROUNDING)
    leaders = where((spare >= 0) & (sizes > 0))
    if not 0 < len(leaders) <= _MOST_LEADERS:
        return np.zeros(len(problem.items))
    fewest = sizes
    for leader in leaders[np.argsort(-spare[leaders])]:
        if not fewest.any():
            return np.zeros(len(problem.items))
        alike = similarity.class_totals(1.0 * (first_ids(len(sizes)) == leader))
        missing = np.divide(spare[leader], alike, sizes.copy(), where=alike * sizes > spare[leader])
        fewest = np.minimum(fewest, sizes - missing)
    return similarity.class_totals(fewest).take(similarity.class_of)


@dataclass(frozen=True, eq=False)
class LowerBounds:
    """Proves bounds for sets that gain and have S ≥ `least_similarity`. `known[0]` is the best."""

    problem: Problem
    prices: Prices
    known: list[Choice]
    least_similarity: float
    control: Control

    def proved(self) -> Reals:
        """Return each edge's lower bound: 0 where none was proved, or none was worth proving."""
        best, similarity = self.known[0], self.problem.similarity
        own = similarity.within * similarity.class_sizes(best.items) ** 2 / 2
        large = where(own > _LARGE_CLASS * best.similarity * best.size)
        bounds = (
            self._by_classes(large[np.argsort(-own[large])]) if len(large) else self._by_expansion()
        )
        return np.zeros(len(self.problem.items)) if bounds is None else bounds

    def _by_classes(self, large: Ids) -> Reals | None:
        similarity = self.problem.similarity
        sizes = np.array([similarity.class_sizes(each.items)[large] for each in self.known])
        needed = 4 * self._gain() / (similarity.within[large] * sizes[0])
        fewest = np.zeros(len(similarity.within))
        fewest[large] = np.floor(
            np.minimum(_SHARE_TO_PROVE * sizes.min(axis=0), sizes[0] - needed)
        ).clip(0)
        if not self._is_useful(similarity.class_totals(fewest).take(similarity.class_of)):
            return None
        for each in large:
            if fewest[each] and not self._needs_more(each, float(fewest[each])):
                fewest[each] = 0
        return similarity.class_totals(fewest).take(similarity.class_of)

    def _needs_more(self, class_: int, count: float) -> bool:
        """Prove that every set that gains has more than `count` edges of a class.

        With no more, each would have at most count − 1 partners in it, which a bonus can cover.
        """
        similarity = self.problem.similarity
        within = similarity.pairs.within.copy()
        bonus = (similarity.class_of == class_) * within[class_] * (count - 1) / 2
        within[class_] = 0
        rest = Similarity.of_pairs(similarity.class_of, similarity.pairs._replace(within=within))
        problem = self._with_bonus(rest, bonus)
        items = problem.pruned(problem.items, self.prices)
        if not len(items):
            return True
        cut = self._cut(problem, items)
        for _ in range(_TRIES):
            if len(cut.best_union(self.prices.item_cost, self.prices.noise)):
                return False
            if cut.try_to_prove(self.known[0].items):
                return True
        return False

    def _by_expansion(self) -> Reals | None:
        """Return lower bounds for a similarity with a large spectral gap, or None.

        An edge's volume is its total similarity to the `inside` edges, which survive pruning. If
        no set gains much even when a share (`refund`) of its cut is added to its gain, then every
        set that gains has a small cut. With a large spectral gap, such a set has nearly all of the
        volume or nearly none, and `_might_gain` rules out the second case.
        """
        similarity, inside = (
            self.problem.similarity,
            self.problem.pruned(self.problem.items, self.prices),
        )
        totals = similarity.totals_to(inside)
        volume = totals[inside].sum()
        if not len(inside) or totals[inside].min() <= 0:
            return None
        refund = min(0.5, max(_LEAST_REFUND, math.sqrt(8 * self._gain() / volume)))
        # By Cauchy and Schwarz, an edge's similarity to a share t of the volume is ≤ reach·√t.
        reach = np.sqrt(volume * similarity.squares_to(inside, 1 / totals[inside]))
        if not self._is_useful(totals - reach * math.sqrt(refund / _GOOD_SPECTRAL_GAP / 2)):
            return None
        if (
            spectral_gap := least_spectral_gap(similarity, inside, self.control)
        ) < _GOOD_SPECTRAL_GAP / 2:
            return None
        rest = Similarity.of_pairs(similarity.class_of, similarity.pairs, 1 - refund)
        cut = self._cut(self._with_bonus(rest, refund * totals / 2), inside)
        most_gain = cut.most_gain(cut.best_union(self.prices.item_cost, self.prices.noise))
        limit = 2 * most_gain / (refund * spectral_gap * volume)  # on t·(1 − t)
        if limit >= 1 / 4:
            return None
        doubt = reach * math.sqrt(1 / 2 - math.sqrt(1 / 4 - limit))
        outside = self.problem.totals(self.problem.items) - totals
        if self._might_gain((outside + doubt) / 2):  # with nearly none of the volume
            return None
        return (totals - doubt).clip(min=0)

    def _might_gain(self, shares: Reals) -> bool:
        """Tell whether a set could gain, and have enough S, if each edge added at most its share.

        Such a set's surplus (shares − least S) is not negative, so adding any multiple of the
        surplus to the shares must leave it profitable.
        """
        surplus = shares - self.least_similarity * (1 - _ROUNDING)
        return bool(surplus.max() >= 0) and all(
            len(self.problem.profitable(self.problem.items, shares + times * surplus, self.prices))
            for times in (1, 4, 16)
        )

    def _gain(self) -> float:
        best = self.known[0]
        return max(0.0, best.size * (best.value(self.prices.lambda_) - self.prices.item_cost))

    def _is_useful(self, bounds: Reals) -> bool:
        paying = self.problem.profitable(self.problem.items, bounds, self.prices)
        return len(paying) > _USEFUL * self.known[0].size

    def _with_bonus(self, similarity: Similarity, bonus: Reals) -> Problem:
        """Return a problem in which each edge that is chosen also earns its `bonus`."""
        graph = self.problem.graph
        assert graph is not None
        nothing = Choice(self.problem.items[:0], 0, 0.0, 0)
        return Problem(
            similarity, graph, forced=Forced(nothing, bonus, np.zeros(graph.node_count, bool))
        )

    def _cut(self, problem: Problem, items: Ids) -> Cut:
        cut = Cut(problem, self.prices.lambda_, [each.items for each in self.known], self.control)
        cut.keep(items)
        return cut


def least_spectral_gap(similarity: Similarity, items: Ids, control: Control) -> float:
    """Bound the spectral gap from below, by Lanczos's method. Each item must have some volume.

    From a random start, the chance that it is wrong is below `_RISK`, whatever the similarity:
    Kuczyński and Woźniakowski, "Estimating the largest eigenvalue by the power and Lanczos
    algorithms with a random start", 1992.
    """
    root = np.sqrt(similarity.totals(items))
    basis = np.zeros((_STEPS + 2, len(items)))
    basis[0] = root / np.linalg.norm(root)  # the first eigenvector, which is kept out
    step, projected = np.random.default_rng(0).normal(size=len(items)), np.zeros((_STEPS, _STEPS))
    for done in range(_STEPS):
        if control.expired:
            raise TimeoutError
        for _ in range(2):
            step -= basis.T @ (basis @ step)
        if (length := np.linalg.norm(step)) < 1e-9:
            return 0.0  # the theorem says nothing of an early end, so there is no bound
        basis[done + 1] = step / length
        step = similarity.weighted_totals(items, basis[done + 1] / root) / root
        projected[done] = basis[1:-1] @ step
    error = (math.log(1.648 * math.sqrt(len(items)) / _RISK) / (2 * _STEPS - 1)) ** 2
    # That relative error is for a matrix with no negative eigenvalue, as ours is after adding 1.
    return 2 - (1 + float(np.linalg.eigvalsh(projected)[-1])) / (1 - error)
