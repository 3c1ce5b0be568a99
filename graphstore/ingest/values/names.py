"""Give nodes and layers the names that a file has for their ids."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Mapping

import pyarrow as pa

from ..sheet import Nodes, Sheet
from .cells import TEXT, pc

_COMPARED_NAMES = 200_000
_NO_VALUE = "NA N/A n/a NaN nan NULL null None none nil unknown Unknown undefined missing deleted"
_PLACEHOLDERS = pa.array(
    [form.format(word) for word in _NO_VALUE.split() for form in ("{}", "({})", "[{}]", "<{}>")]
    + ["#N/A", "\\N", "-", "--", "?", "UNKNOWN", "[Anonymous]", "et al.", "et al"]
)
_ENTITY = re.compile(r"&#?\w{1,8};")
_NOT_A_NAME = re.compile(
    r"\.? ?Electronic address: [^\s;,]*[^\s;,.]| ?[(<][^\s()<>]+@[^\s()<>]+[)>]"
    r"|[,;]? \bet\.? al\b\.?"
)
_ATTRIBUTES = pa.schema({"node": TEXT, "attribute": pa.string(), "value": pa.string()})


def plain_byline(text: str) -> str:
    """Decode the entities in a list of authors, and take out what is no part of their names."""
    return _NOT_A_NAME.sub("", _ENTITY.sub(lambda entity: html.unescape(entity[0]), text))


def unique_names(ids: Iterable[str], names: Mapping[str, str]) -> dict[str, str]:
    """Name each id. Those that share a name stay apart, as `name (id)`."""
    chosen = {each: names.get(each, each) for each in (*names, *ids)}
    while True:
        uses = Counter(chosen.values())
        # An id with no name of its own keeps its text, and names that clash with it get a suffix.
        shared = [each for each in names if uses[chosen[each]] > 1 and chosen[each] != each]
        if not shared:
            return chosen
        chosen |= {each: f"{chosen[each]} ({each})" for each in shared}


def renamed(ids: pa.Array, names: Mapping[str, str]) -> pa.Array:
    if not names:
        return ids
    listed = ids.to_pylist()
    chosen = unique_names(listed, names)
    return pa.array([chosen[each] for each in listed], TEXT)


def display_names(sheet: Sheet, ids: pa.Array) -> pa.Array:
    """Name the nodes. One that takes a name keeps its id as an attribute."""
    nodes = sheet.nodes
    if _are_classes(nodes.names):
        for node, label in nodes.names.items():
            nodes.add(node, None, {"label": label})
        named = {
            node: own.pop("name")[0] for node, own in nodes.attributes.items() if "name" in own
        }
        nodes.names, by = named, "name" if named else "id"
        sheet.note(
            f"most nodes share their labels, so nodes go by {by}, with the attribute 'label'."
        )
    uses = Counter(nodes.names.values())
    if shared := [name for name, count in uses.items() if count > 1]:
        sheet.note(
            f"different nodes share a name, such as {shared[0]!r:.60}. "
            "They stay apart, with their ids in brackets."
        )
    for node, name in nodes.names.items():
        if name != node:
            nodes.attributes.setdefault(node, {}).setdefault("id", [node])
    return renamed(ids, nodes.names)


def _are_classes(labels: Mapping[str, str]) -> bool:
    return len(labels) > 10 and 2 * len(set(labels.values())) < len(labels)


def look_alikes(names: pa.ChunkedArray) -> list[str]:
    """Find two names that differ only in case, a last `.` or `.0`, or how they are written."""
    keys = pc.utf8_lower(pc.utf8_normalize(names[:_COMPARED_NAMES], "NFKC"))
    # `Ann <ann@x.org>` is like its bare address.
    keys = pc.replace_substring_regex(keys, r"\.0?$|^.*<(.+@.+)>$", r"\1")
    counts = pc.value_counts(keys)
    shared = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
    return (
        names[: len(keys)].filter(pc.equal(keys, shared[0]))[:2].to_pylist() if len(shared) else []
    )


def placeholders(names: pa.Array) -> list[str]:
    """Find the names that programs write for no value."""
    return sorted(set(names.filter(pc.is_in(names, _PLACEHOLDERS)).to_pylist()))


def node_attributes(nodes: Nodes, ids: pa.Array, names: pa.Array) -> pa.Table:
    """List the attributes of these nodes."""
    named = dict(zip(ids.to_pylist(), names.to_pylist(), strict=True)) if nodes.attributes else {}
    rows = [
        {"node": name, "attribute": attribute, "value": value}
        for node, name in named.items()
        for attribute, values in nodes.attributes.get(node, {}).items()
        for value in values
    ]
    return pa.Table.from_pylist(rows, _ATTRIBUTES)


def numbered_names(name: str, count: int) -> list[str]:
    """Name `count` columns that hold the same kind of value. A single one gets no number."""
    return [name] if count == 1 else [f"{name}_{number}" for number in range(1, count + 1)]
