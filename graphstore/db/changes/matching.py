"""Decide which solutions of two runs are the same group, from their members alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

MATCHING = 0.3  # the least Jaccard index of a match, after Greene, Doyle and Cunningham, 2010
_PART = 0.6  # the least share of a part's members that lie in the whole and in no earlier part

Groups = Mapping[int, set[str]]


class Match(NamedTuple):
    """A solution and the previous ones it matches. If `inherits`, it takes the first's track."""

    solution: int
    previous: list[int]
    kind: str  # changed, merged or split, if the data differs
    inherits: bool = True


def matches(now: Groups, before: Groups, overlaps: Iterable[tuple[int, int, int]]) -> list[Match]:
    """Match two runs' groups. Each overlap is (solution, previous solution, shared node count)."""
    links = sorted(
        (-shared / (len(now[new]) + len(before[old]) - shared), new, old)
        for new, old, shared in overlaps
    )
    found: dict[int, Match] = {}
    taken: set[int] = set()
    for new, parts in _wholes([(new, old) for _, new, old in links], now, before):
        found[new] = Match(new, parts, "merged")
        taken.update(parts)
    free = [(old, new) for _, new, old in links if new not in found]
    for old, parts in _wholes(free, before, now):
        found |= {
            new: Match(new, [old], "split", new == parts[0] and old not in taken) for new in parts
        }
        taken.add(old)
    strong = [(new, old) for index, new, old in links if -index >= MATCHING]
    for inherits in (True, False):  # first one to one, and then the near-copies that are left
        for new, old in strong:
            if new not in found and not (inherits and old in taken):
                found[new] = Match(new, [old], "changed", inherits)
                taken.add(old)
    return list(found.values())


def matched_before(
    now: Groups, before: Groups, overlaps: Iterable[tuple[int, int, int]]
) -> set[int]:
    """Return the previous solutions that match any solution by Jaccard's index."""
    return {
        old
        for new, old, shared in overlaps
        if shared >= MATCHING * (len(now[new]) + len(before[old]) - shared)
    }


def _wholes(
    links: list[tuple[int, int]], wholes: Groups, parts: Groups
) -> Iterator[tuple[int, list[int]]]:
    """Yield (whole, parts) for each group that is made up of several groups of the other run.

    `links` are (whole, part) pairs, the most similar first. A part counts only for its most similar
    whole, and is skipped if too few of its members lie there outside the parts already chosen.
    """
    closest: dict[int, int] = {}
    for whole, part in links:
        closest.setdefault(part, whole)
    candidates = defaultdict(list)
    for part, whole in closest.items():
        candidates[whole].append(part)
    for whole, own in candidates.items():
        left, chosen = wholes[whole], []
        for part in own if len(own) > 1 else ():
            if len(parts[part] & left) >= _PART * len(parts[part]):
                left = left - parts[part]
                chosen.append(part)
        if len(chosen) > 1 and len(left) <= (1 - MATCHING) * len(wholes[whole]):
            yield whole, chosen
