"""Values from Python or JSON, as text or lists of text."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.errors import DensegraphError
from .. import limits
from ..sheet import Nodes

NAME_KEYS = ("label", "Label", "name", "Name")


def flattened(data: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Write values as text or lists of text, and nested keys with dots, as in `user.name`."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        name = f"{prefix}{text_of(key)}"
        if name.count(".") > limits.NESTING:
            raise DensegraphError(
                f"{name:.40} is nested past the limit of {limits.NESTING} levels."
            )
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{name}.")
        elif isinstance(value, list | tuple | set | frozenset | np.ndarray):
            flat |= _flattened_list(name, value)
        elif (text := text_of(value)) is not None:
            flat[name] = text
    return flat


def _flattened_list(name: str, items: Any) -> dict[str, list[str]]:
    """Flatten a list to text. A list of objects, such as mentions, gives one list for each key."""
    lists: dict[str, list[str]] = {}
    for item in sorted(items, key=str) if isinstance(items, set | frozenset) else items:
        if isinstance(item, list):  # such as a name in parts
            is_flat = all(isinstance(part, str) for part in item)
            item = " ".join(filter(None, item)) if is_flat else {"item": item}
        parts = flattened(item, f"{name}.") if isinstance(item, Mapping) else {name: text_of(item)}
        for key, value in parts.items():
            lists.setdefault(key, []).extend(value if isinstance(value, list) else [value or ""])
    return lists


def text_of(value: Any) -> str | None:
    if value is None or (isinstance(value, float) and value != value):
        return None
    if isinstance(value, bool):
        return str(value).lower()
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    # JSON can hold half of a surrogate pair, which UTF-8 cannot.
    return text if text.isascii() else text.encode(errors="replace").decode()


def add_node(nodes: Nodes, node: str, values: Mapping[str, Any]) -> None:
    """Keep a node's attributes. Its `label` or `name` is what it is called."""
    texts = joined(values)
    key = next((key for key in NAME_KEYS if texts.get(key)), None)
    nodes.add(node, texts.pop(key) if key else None, texts)


def joined(values: Mapping[str, Any]) -> dict[str, str]:
    return {key: ";".join(each) if isinstance(each, list) else each for key, each in values.items()}
