"""Recognize the roles of columns by their usual headers."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ...sheet import UNNAMED, Roles, header_key

Pair = tuple[str, str]

ENDS = ("source", "target", "members", "group", "member")  # the roles that say where the edges are
NODE_ROLES = ("source", "target", "members", "member")  # those whose cells name nodes
ROLES = (
    "source",
    "target",
    "label",
    "layer",
    "weight",
    "time",
    "members",
    "group",
    "member",
    "text",
)

# Best first. Tools that write them: Gephi, Neo4j, SNAP, igraph, PyG, BioGRID, knowledge graphs.
_END_NAMES = [
    pair.split("/")
    for pair in re.findall(
        r"\S+",
        """source/target startid/endid from/to src/dst src/dest src/tgt src/trg src/target
        source/destination source/dest source/sink origin/destination origin/dest head/tail
        subject/object sender/receiver sender/recipient sender/recipients sender/receivers
        source/targets ego/alter parent/child caller/callee citing/cited follower/followee
        follower/followed regulator/target tf/target bait/prey exporter/importer buyer/seller""",
    )
]
_END_MARKS = ["123", "abc", "ij", "uv", "xyz", "012", ("start", "end")]
_NODE_WORDS = (
    "node|vertex|id|name|user|person|gene|protein|author|actor|character|account|airport|city"
    "|country|station|word|item|entity|symbol|interactor|employee|manager|friend|member|player"
    "|team|company|customer|product|student|advisor|movie|paper|drug|disease|page|site|species"
    "|participant|neuron|index"
)
# What single words of a header say of its column. They only rank the readings that are offered.
_WORD_KINDS = {
    "id": "id|index|no|num|number|key|uuid|hash",
    "node": rf"(?!id$|index$|page$)({_NODE_WORDS}|acct|merchant|username|inventor|director)s?|cast",
    "end": "source|target|from|to|sender|receiver|recipient|orig|dest",
    "amount": "count|amount|amt|total|sum|balance|score|price|cost|age|rank|length|duration|lat|lon"
    "|quantity|qty|discount"
    "|year|month|day|hour|time|timestamp|date|step|since|seconds|volume|issue|pages?|position",
    "class": "type|kind|class|category|status|role|lang|language|currency|gender|sex|is|has|flag"
    "|url|link|comment|description|notes?",
}
ROLE_NAMES = {
    "weight": "weight weights edgeweight combinedscore value count score strength frequency freq "
    "correlation w sign rating",
    "label": "label labels edgelabel edgelabels relation relations relationship predicate "
    "interaction type edgetype relationtype relationshiptype interactiontype reltype kind "
    "metaedge experimentalsystem "
    "labele tag tags hashtag hashtags keywords",
    "layer": "layer layers layername layerid",
    "time": "time timestamp date datetime createdat t year",
}
ROLE_NAMES = {role: names.split() for role, names in ROLE_NAMES.items()}
RECORD_WORDS = {"title", "authors", "members", "subject", "text", "abstract"}
_ROLE_WORDS = RECORD_WORDS | {name for names in ROLE_NAMES.values() for name in names if name[1:]}


def end_pairs(headers: Sequence[str]) -> list[Pair]:
    """List the pairs of headers that may be the ends, best first."""
    twins = [
        pair for pair in _twins(headers) if re.fullmatch(f"({_NODE_WORDS})+", header_key(pair[0]))
    ]
    return list(dict.fromkeys([*_named_pairs(headers), *_marked_ends(headers), *twins]))


def named_ends(headers: Sequence[str]) -> Pair | None:
    """Find the two ends by usual names: `source` and `target`, or `FromNodeId` and `ToNodeId`."""
    return next(_named_pairs(headers), None)


def _named_pairs(headers: Sequence[str]) -> Iterator[Pair]:
    by_key = _by_key(headers)
    for first, second in _END_NAMES:
        if first in by_key and second in by_key:
            yield by_key[first], by_key[second]
    for first, second in _END_NAMES:
        for name, header in by_key.items():
            if name.startswith(first) or name.endswith(first):
                rest = name.removeprefix(first) if name.startswith(first) else name[: -len(first)]
                other = by_key.get(second + rest) or by_key.get(rest + second)
                if other and re.fullmatch(f"({_NODE_WORDS}|code|label|address|email)+", rest):
                    yield header, other


def paired_ends(headers: Sequence[str]) -> Pair | None:
    """Find two headers that differ only in a mark, like `gene_a` and `gene_b`, or `u` and `v`."""
    return next(iter(_marked_ends(headers)), None)


def _marked_ends(headers: Sequence[str]) -> list[Pair]:
    other_role = re.compile("layer|label|weight|type|unnamed|(start|from)?(time|date)").match
    pairs = (pair for pair in _marked_pairs(headers) if not other_role(header_key(pair[0])))
    return sorted(pairs, key=_plainness)


def _marked_pairs(headers: Sequence[str]) -> Iterator[Pair]:
    by_key = _by_key(headers)
    for name, header in by_key.items():
        for marks in [*_END_MARKS, *_END_NAMES]:
            if other := _counterpart(name, marks, by_key):
                yield header, other


def paired_layers(headers: Sequence[str]) -> list[str]:
    """Find a layer for each end, like `source_layer` and `target_layer`, or `layer` twice."""
    names = [name for name in headers if "layer" in header_key(name)]
    return list(next(_marked_pairs(names), None) or next(_twins(names), ()))


def _twins(headers: Sequence[str]) -> Iterator[Pair]:
    """Yield each repeated header with its renamed copy, such as `gene` and `gene (2)`."""
    known = set(headers)
    for header in headers:
        if (match := re.fullmatch(r"(.+) \(\d+\)", header)) and match[1] in known:
            yield match[1], header


def are_twins(pair: Pair) -> bool:
    return pair in _twins(pair)


def repeated(headers: Sequence[str]) -> Pair | None:
    """Find a header that comes twice, and what its second column is called."""
    return next((pair for pair in _twins(headers) if pair[0] != UNNAMED), None)


def paired_nodes(headers: Sequence[str]) -> bool:
    """Tell whether the headers have a pair like `Vertex 1` and `Vertex 2`."""
    pair = paired_ends(headers)
    return pair is not None and re.search(_NODE_WORDS, header_key(pair[0])) is not None


def says_nodes(header: str) -> bool:
    return re.fullmatch(f"({_NODE_WORDS})+s?", header_key(header)) is not None


def word_kinds(header: str) -> set[str]:
    """Tell what the words of a header like `nameOrig` or `like_count` speak of."""
    words = [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", header[:200])]
    return {
        kind
        for kind, pattern in _WORD_KINDS.items()
        if any(re.fullmatch(pattern, word) for word in words)
    }


def is_vague(pair: Pair) -> bool:
    """Tell whether only a mark makes these a pair, with no word that says nodes."""
    return not (named_ends(pair) or re.search(_NODE_WORDS, header_key(pair[0])))


def _plainness(pair: Pair) -> tuple[bool, bool, bool]:
    """Return a sort key: node words first, `node1` before `node1_external_id`, names before ids."""
    name = header_key(pair[0])
    plain = re.fullmatch(r"(?!.*id)[a-z]+\d?", name)
    return not re.search(_NODE_WORDS, name), not plain, not re.search("name|symbol", name)


def members(headers: Sequence[str]) -> str | None:
    """Find the column of a record's members."""
    return next((name for name in headers if header_key(name) in ("authors", "members")), None)


def are_numbered(headers: Sequence[str]) -> bool:
    """Tell whether the headers are a series like `friend1`, `friend2`, `friend3`."""
    stem = header_key(headers[0]).removesuffix("1") if headers else ""
    return stem.isalpha() and all(
        header_key(name) == f"{stem}{n}" for n, name in enumerate(headers, 1)
    )


def _counterpart(name: str, marks: Sequence[str], by_key: dict[str, str]) -> str | None:
    """Find `node2` for `node1`, unless there is a `node3` too, as over a matrix."""
    first, *later = marks
    places = [name.rfind(first)] if name.endswith(first) else []
    leads = name.startswith(first) and says_nodes(name[len(first) :])  # as in x_name
    if leads or (first in name and (len(first) > 2 or first.isdigit())):
        places.append(name.find(first))
    for place in places:
        second, *third = (name[:place] + mark + name[place + len(first) :] for mark in later)
        if second in by_key and not by_key.keys() & third:
            return by_key[second]
    return None


def candidates(role: str, headers: Iterable[str]) -> list[str]:
    """List the headers that may have this role, best first."""
    by_key = _by_key(name for name in headers if name.lower() != "_labels")  # of Neo4j nodes
    return [by_key[name] for name in ROLE_NAMES[role] if name in by_key]


def without_roles(headers: Sequence[str]) -> list[str]:
    known = {name for role in ROLE_NAMES for name in candidates(role, headers)}
    # A column with no header holds the row numbers of R or pandas.
    return [name for name in headers if name not in known and "unnamed" not in name.lower()]


def sound_like_headers(cells: Sequence[str]) -> bool:
    names = [cell for cell in cells if cell]
    generic = len(names) > 1 and all(map(says_nodes, names))
    return generic or not _ROLE_WORDS.isdisjoint(map(header_key, names))


def id_spaces(roles: Roles) -> tuple[str, str] | None:
    """Return the ends' prefixes for Neo4j's id spaces, as in `:START_ID(User)`, or None."""
    source, target = (id_space(roles[end][0]) for end in ("source", "target"))
    return (source, target) if source or target else None


def id_space(header: str) -> str:
    match = re.search(r":(?:START_|END_)?ID\((.+)\)", header)
    return f"{match[1]}:" if match else ""


def _by_key(headers: Iterable[str]) -> dict[str, str]:
    by_key: dict[str, str] = {}
    for header in headers:
        by_key.setdefault(header_key(header), header)
    return by_key


def suggest_direction(ends: Pair, headers: Sequence[str]) -> bool:
    """Tell whether the ends' headers name a giver and a receiver.

    `source` and `target` head undirected lists too, so they count only beside a column of times.
    """
    first = header_key(ends[0])
    if re.search(r"^from|from$|sender|payer|follower|citing|caller|rater|truster|origin", first):
        return True
    return first.startswith(("source", "src")) and bool(candidates("time", list(headers)))
