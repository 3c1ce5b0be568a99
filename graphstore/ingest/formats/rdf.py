"""N-Triples and Turtle, which includes it. pyoxigraph parses them, and fetches nothing."""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from .. import limits
from ..files import File
from ..files.decoding import check_line_lengths
from ..sheet import Context, Sheet
from ..values.cells import TEXT
from ..values.lists import NO_SEPARATOR

# Stands for the file's own address, so that its relative names do not depend on where it lies.
_BASE = "densegraph:/"


def read_rdf(file: File, context: Context) -> Sheet:
    from pyoxigraph import Literal, Triple

    sheet, text = context.open_text(file)
    check_line_lengths(text, file.name)
    name = _Names(sheet, limits.unpacked_bytes(len(text.utf8)), len(context.given) > 1).of
    edges, literals = [], defaultdict(dict)
    for subject, predicate, value, _ in _triples(sheet, text.utf8):
        if isinstance(value, Literal):
            sheet.skipped["literal object"] += 1
            literals[name(subject), name(predicate)][value.value] = None
        elif isinstance(value, Triple):
            sheet.skipped["triple as object"] += 1
        else:
            edges.append((name(subject), name(predicate), name(value)))
    short = _short_names({edge[1] for edge in edges} | {key[1] for key in literals})
    for (node, predicate), values in literals.items():
        sheet.nodes.add(node, None, {short[predicate]: list(values)})
    _fill(sheet, edges, short)
    return sheet


@dataclass
class _Names:
    sheet: Sheet
    allowance: int  # bytes left for all names, since prefixes can expand a small file hugely
    scoped: bool  # whether there are other files, whose blank nodes are their own
    blanks: dict[str, str] = field(default_factory=dict)

    def of(self, node: Any) -> str:
        text = str(node)
        self.allowance -= len(text)
        if self.allowance < 0:
            raise self.sheet.error("its prefixes expand to more than the limit on size.")
        if not text.startswith("_:"):
            return sys.intern(node.value.removeprefix(_BASE) or "<>")
        # The parser gives a random id to a blank node that has none.
        own = f"_:[{len(self.blanks) + 1}]" if re.fullmatch("_:[0-9a-f]{24,32}", text) else text
        return self.blanks.setdefault(text, f"{own} ({self.sheet.origin})" if self.scoped else own)


def _triples(sheet: Sheet, text: bytes) -> Iterator[Any]:
    from pyoxigraph import RdfFormat, parse

    # A triple may be the object of a triple, and the parser has no limit on how deep that goes.
    if re.search(rb"\)\s*>>(?:(?:\s|#.*)*+\)\s*>>){%d}" % limits.NESTING, text):
        raise sheet.error(f"nested past the limit of {limits.NESTING} levels.")
    try:
        yield from parse(text, RdfFormat.TURTLE, base_iri=_BASE, lenient=True)
    except SyntaxError as error:
        problem = re.sub(r"^Parser error [^:]*: ", "", error.msg)
        raise sheet.error_on_line(error.lineno or 1, f"not valid RDF: {problem:.200}.") from None
    except (MemoryError, OSError):
        raise sheet.error("one of its terms is over the limit on size.") from None


def _short_names(predicates: Iterable[str]) -> dict[str, str]:
    """Call each predicate by the last part of its IRI, unless another ends in the same."""
    ends = {iri: re.split("[/#]", iri)[-1] or iri for iri in predicates}
    uses = Counter(ends.values())
    return {iri: end if uses[end] == 1 else iri for iri, end in ends.items()}


def _fill(sheet: Sheet, edges: list[tuple[str, str, str]], short: dict[str, str]) -> None:
    distinct = dict.fromkeys(edges)  # a graph in RDF is a set
    if not distinct:
        raise sheet.error("no triple joins two resources, so the graph would be empty.")
    sheet.skipped["repeated triple"] += len(edges) - len(distinct)
    subjects, predicates, objects = zip(*distinct, strict=True)
    columns = (subjects, [short[iri] for iri in predicates], objects, predicates)
    names = ["subject", "predicate", "object", "predicate_iri"]
    sheet.cells = pa.table([pa.array(column, TEXT) for column in columns], names)
    sheet.defaults = dict.fromkeys(["target_separator", "label_separator"], NO_SEPARATOR)
    sheet.roles = {"source": ["subject"], "target": ["object"], "label": ["predicate"]}
