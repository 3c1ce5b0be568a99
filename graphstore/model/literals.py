"""Encode nodes that are Python objects as JSON, so that loading a store never runs code."""

import json
from numbers import Integral
from typing import Any

AS_NAMED = ""  # the node's JSON equals its name, as for an integer
UNSPELLED = "{}"  # an object with no JSON form, which only the process that ingested it has


def spelled(node: Any, name: str) -> str | None:
    """Return a node's JSON, `AS_NAMED` or `UNSPELLED`, or None for a string equal to `name`."""
    if isinstance(node, str) and node == name:
        return None
    try:
        text = json.dumps(_plain(node))
    except TypeError:
        return UNSPELLED
    return AS_NAMED if text == name else text


def rebuilt(literal: str, name: str) -> Any:
    return _hashable(json.loads(literal or name))


def _plain(node: Any) -> Any:
    if isinstance(node, tuple):
        return list(map(_plain, node))
    if isinstance(node, frozenset):
        return {"set": sorted(map(_plain, node), key=json.dumps)}
    if isinstance(node, Integral) and not isinstance(node, bool):
        return int(node)  # which may have been NumPy's
    if node is None or isinstance(node, str | float | bool):
        return node
    raise TypeError


def _hashable(value: Any) -> Any:
    if isinstance(value, dict):
        return frozenset(map(_hashable, value["set"]))
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
