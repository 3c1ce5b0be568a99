"""A dynamic upper convex hull, after Overmars and van Leeuwen, for points with small integer x.

Each x = 0, 1, 2, … holds at most one point, and is a leaf of a fixed binary tree. A tree node keeps
only its bridge: the upper common tangent of the hulls of its two subtrees, or halves. Finding a
bridge walks down both halves at once, so with n leaves an update takes O(log² n), and a tangent
query (`steepest`) takes O(log n). All arithmetic is in integers.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Mask, wide
from ..jit import inner


class Hull(NamedTuple):
    y: Counts  # at each x; 0 where there is no point
    # For each tree node, the highest node at or below it that is a leaf with a point, or that has
    # points in both halves. It is NONE if the subtree has no points.
    fork: Counts
    left_end: Counts  # the x at each end of a node's bridge; for a leaf, its own x twice
    right_end: Counts
    stale: Mask  # whether a point below the node has changed since its bridge was found


def empty_hull(largest_x: int) -> Hull:
    leaves = 2 ** max(1, largest_x.bit_length())
    nodes, stale = np.full((3, 2 * leaves), NONE, np.int64), np.zeros(2 * leaves, np.bool_)
    return Hull(np.zeros(leaves, np.int64), nodes[0], nodes[1], nodes[2], stale)


@inner
def set_point(hull: Hull, x: int, y: int) -> None:
    """Put the point (x, y) in place of any other at x. A `y` of 0 removes it."""
    if hull.y[x] == y:
        return
    leaf = len(hull.y) + x
    hull.y[x], hull.fork[leaf] = y, leaf if y else NONE
    hull.left_end[leaf] = hull.right_end[leaf] = x
    node = leaf // 2
    while node and not hull.stale[node]:
        hull.stale[node] = True
        node //= 2


@inner
def steepest(hull: Hull, x0: int, y0: int) -> int:
    """Return the x that maximises (y0 + y) / (x0 + x), the largest among equals, or NONE."""
    _repair(hull)
    node = hull.fork[1]
    while NONE < node < len(hull.y):
        a, b = hull.left_end[node], hull.right_end[node]
        rises = (y0 + hull.y[b]) * (x0 + a) >= (y0 + hull.y[a]) * (x0 + b)
        node = hull.fork[2 * node + rises]
    return NONE if node == NONE else wide(node) - len(hull.y)


@inner
def _repair(hull: Hull) -> None:
    """Rebuild the stale bridges, children first, so that many updates share their ancestors."""
    node = 1
    while hull.stale[1]:
        left, right = 2 * node, 2 * node + 1
        if hull.stale[left] or hull.stale[right]:
            node = left if hull.stale[left] else right
            continue
        if hull.fork[left] == NONE or hull.fork[right] == NONE:
            hull.fork[node] = max(hull.fork[left], hull.fork[right])
        else:
            hull.fork[node] = node
            hull.left_end[node], hull.right_end[node] = _bridge(hull, node)
        hull.stale[node] = False
        node //= 2


@inner
def _bridge(hull: Hull, node: int) -> tuple[int, int]:
    """Return the x at each end of the segment that joins the hulls of a node's two halves."""
    y, fork, left_end, right_end, _ = hull
    border = 2 * node + 1  # descends to the first leaf of the right half
    while border < len(y):
        border *= 2
    left, right = fork[2 * node], fork[2 * node + 1]
    while left < len(y) or right < len(y):
        a, b = wide(left_end[left]), wide(right_end[left])
        c, d = wide(left_end[right]), wide(right_end[right])
        if a != b and _is_above(y, c, a, b):
            left = fork[2 * left]
        elif c != d and _is_above(y, b, c, d):
            right = fork[2 * right + 1]
        elif a != b and (c == d or _passes_higher(y, (a, b), (c, d), border - len(y))):
            left = fork[2 * left + 1]
        else:
            right = fork[2 * right]
    return wide(left) - len(y), wide(right) - len(y)


@inner
def _is_above(y: Counts, x: int, a: int, b: int) -> bool:
    """Is the point at x above the line through the points at a < b?"""
    return (y[x] - y[a]) * (b - a) > (y[b] - y[a]) * (x - a)


@inner
def _passes_higher(y: Counts, first: tuple[int, int], second: tuple[int, int], x: int) -> bool:
    """Tell whether the first line is at least as high as the second at x.

    Each line is given by the x of two points. The heights are fractions. Their integer parts are
    compared first and their remainders only on a tie, since cross-multiplying could overflow.
    """
    (a, b), (c, d) = first, second
    whole1, rest1 = divmod((y[b] - y[a]) * (x - a), b - a)
    whole2, rest2 = divmod((y[d] - y[c]) * (x - c), d - c)
    difference = y[a] + whole1 - y[c] - whole2
    return difference > 0 if difference else rest1 * (d - c) >= rest2 * (b - a)
