"""The array types of the engines. Kernels see only these, so that each is compiled once."""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ids = NDArray[np.int32]
Counts = NDArray[np.int64]
Indices = NDArray[np.uint32]  # see `unsigned`
Reals = NDArray[Any]  # float64; NumPy's stubs lose that through bincount
Mask = NDArray[np.bool_]

NONE = -1
LARGEST_WEIGHT = 1e100  # so that no sum or product of them overflows

# In kernels: widen an id to 64 bits, so that a function that takes it is compiled only once.
wide = cast(Callable[[Any], int], np.int64)
# In the hottest loops: mark an index as not negative, so that numba omits its test for that.
unsigned = cast(Callable[[Any], int], np.uint64)


def as_ids(values: ArrayLike, what: str, below: int = 2**31 - 1) -> Ids:
    """Check and convert ids from a list, or a NumPy or Arrow array. Kernels check no bounds."""
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise ValueError(f"{what} must be a flat array of integers")
    if array.size and not 0 <= array.min() <= array.max() < below:
        raise ValueError(f"{what} must be at least 0 and below {below}")
    return np.require(array, np.int32, ["C", "W"])


def as_weights(values: ArrayLike, what: str, count: int) -> Reals:
    """Check and convert `count` weights, none of which may be negative."""
    array = np.require(values, np.float64, ["C", "W"])
    if array.shape != (count,) or not ((array >= 0) & (array <= LARGEST_WEIGHT)).all():
        raise ValueError(f"{what} must be {count} numbers from 0 to {LARGEST_WEIGHT:g}")
    return array


def where(mask: NDArray[Any]) -> Ids:
    """Return the positions at which `mask` is true, as ids."""
    return np.flatnonzero(mask).astype(np.int32)


def mask_of(ids: Ids, size: int) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[ids] = True
    return mask


def first_ids(count: int) -> Ids:
    """Return the ids 0, 1, … `count` − 1."""
    return np.arange(count, dtype=np.int32)


def set_numbers(sets: Sequence[Ids], size: int) -> Ids:
    """Return for each id which of some disjoint sets it is in, or NONE."""
    numbers = np.full(size, NONE, np.int32)
    numbers[np.concatenate(sets)] = first_ids(len(sets)).repeat(list(map(len, sets)))
    return numbers


def pair_keys(first: NDArray[Any], second: NDArray[Any]) -> Counts:
    """Return a 64-bit key for each unordered pair of ids: lower id << 32 | higher id."""
    return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)


def ranges(firsts: NDArray[Any], sizes: NDArray[Any]) -> Counts:
    """Return the concatenation of `range(firsts[i], firsts[i] + sizes[i])` over all i."""
    return np.arange(sizes.sum()) + np.repeat(firsts - (sizes.cumsum() - sizes), sizes)


def tally(owners: NDArray[Any], items: NDArray[Any]) -> tuple[Counts, Ids, Counts]:
    """Return the distinct (owner, item) pairs, sorted, and the count of each."""
    keys, counts = np.unique(owners.astype(np.int64) << 32 | items, return_counts=True)
    return keys >> 32, (keys & 0xFFFFFFFF).astype(np.int32), counts


def as_count(value: Any, what: str, least: int) -> int:
    if not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{what} must be a whole number, at least {least}")
    return int(value)
