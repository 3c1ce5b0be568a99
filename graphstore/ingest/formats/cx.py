"""Read Cytoscape's CX and CX2 formats.

A file is a JSON array of aspects: named lists such as `nodes` and `edges`. An aspect may be split
into several fragments, which are concatenated.
"""

from collections import defaultdict
from typing import Any

from ...model.parameters import as_list
from ..files import File
from ..sheet import Context, Sheet
from .json_text import json_values
from .plain_values import flattened, joined
from .several_networks import with_ends

_Element = dict[str, Any]
_Aspects = defaultdict[str, list[_Element]]
_Described = list[tuple[_Element, dict[str, Any]]]  # each element with its attributes


def read_cx(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    aspects = _aspects(sheet, [value for _, value in json_values(sheet, text.utf8.decode())])
    if failure := next((each for each in aspects["status"] if each.get("success") is False), None):
        raise sheet.error(f"the program that wrote it failed: {failure.get('error')!s:.100}")
    if len(aspects["cySubNetworks"]) > 1:
        sheet.note(f"its {len(aspects['cySubNetworks'])} subnetworks were read as one.")
    is_first = any("@id" in node for node in aspects["nodes"])
    described = _of_version_1 if is_first else _of_version_2
    ids = set()
    for node, attributes in described(aspects, "node"):
        ids.add(node_id := str(node.get("@id", node.get("id"))))
        texts = joined(flattened(attributes))
        sheet.nodes.add(node_id, texts.pop("name", None) or texts.get("represents"), texts)
    sheet.fill_edges([_row(sheet, *each, ids) for each in described(aspects, "edge")])
    if "interaction" in sheet.cells.column_names:
        sheet.roles["label"] = ["interaction"]
    return sheet


def _aspects(sheet: Sheet, documents: list[Any]) -> _Aspects:
    if len(documents) != 1 or not isinstance(documents[0], list):
        raise sheet.error("expected one array of aspects, as CX has.")
    aspects: _Aspects = defaultdict(list)
    for piece in documents[0]:
        for name, elements in _object(piece).items():
            aspects[name] += [each for each in as_list(elements) if isinstance(each, dict)]
    return aspects


def _object(value: Any) -> _Element:
    return value if isinstance(value, dict) else {}


def _of_version_1(aspects: _Aspects, kind: str) -> _Described:
    """Return each node or edge of a CX version 1 file, with its attributes.

    Each attribute is a separate element, with a name `n`, a value `v` and its owners' ids in `po`.
    """
    by_owner = defaultdict(dict)
    for each in aspects[f"{kind}Attributes"]:
        for owner in as_list(each.get("po")):
            by_owner[str(owner)][str(each.get("n"))] = each.get("v")
    short = {"n": "name", "r": "represents", "i": "interaction"}
    return [
        (each, by_owner[str(each.get("@id"))] | {short[k]: each[k] for k in short if each.get(k)})
        for each in aspects[f"{kind}s"]
    ]


def _of_version_2(aspects: _Aspects, kind: str) -> _Described:
    """Pair nodes or edges with their CX2 values (`v`), with declared aliases (`a`) and defaults."""
    declared = {
        name: _object(about)
        for each in aspects["attributeDeclarations"]
        for name, about in _object(each.get(f"{kind}s")).items()
    }
    names = {str(about["a"]): name for name, about in declared.items() if "a" in about}
    defaults = {name: about["v"] for name, about in declared.items() if "v" in about}
    return [
        (each, defaults | {names.get(key, key): v for key, v in _object(each.get("v")).items()})
        for each in aspects[f"{kind}s"]
    ]


def _row(sheet: Sheet, edge: _Element, attributes: dict[str, Any], ids: set[str]) -> _Element:
    ends = {"source": str(edge.get("s")), "target": str(edge.get("t"))}
    if unknown := set(ends.values()) - ids:
        raise sheet.error(f"an edge ends at {min(unknown):.40}, which is no node. Is it whole?")
    row = with_ends(flattened(attributes), ends)
    if "interaction" in row:
        row["interaction"] = as_list(row["interaction"])
    return row
