"""A frontier by local search alone: quick, and mostly right, but with no proof."""

from collections import deque

from ..control import Control
from .gap import crossing
from .problem import Choice, Problem
from .solve import climbed, margin

_ENOUGH = 50


def sketched(problem: Problem, starts: list[Choice], control: Control) -> list[Choice]:
    """Search breadth first, as the exact frontier does. The last of `starts` is the densest."""
    found = [climbed(problem, 0.0, starts, control), starts[-1]]
    gaps = deque([(found[0], found[1])] if found[0].sparsity > found[1].sparsity else [])
    while gaps and len(found) < _ENOUGH and not control.expired:
        left, right = gaps.popleft()
        middle = climbed(problem, crossing(left, right), [left, right], control)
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
