"""N-Triples and Turtle, which includes it. pyoxigraph parses them, and fetches nothing."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from ..files import File
from ..files.decoding import check_line_lengths
from ..sheet import Context, Sheet
from ..values.cells import TEXT

# Stands for the file's own address, so that its relative names do not depend on where it lies.
_BASE = "densegraph:/"


def read_rdf(file: File, context: Context) -> Sheet:
    from pyoxigraph import BlankNode, Literal, NamedNode

    sheet, text = context.open_text(file)
    check_line_lengths(text, file.name)
    # A blank node belongs to its file, and the parser gives those in brackets random ids.
    scope = f" ({file.name})" if len(context.given) > 1 else ""
    blanks: dict[str, str] = {}

    def name(node: Any) -> str:
        if isinstance(node, NamedNode):
            return node.value.removeprefix(_BASE) or "<>"
        is_random = re.fullmatch("[0-9a-f]{24,32}", node.value)
        label = f"[{len(blanks) + 1}]" if is_random else node.value
        return blanks.setdefault(node.value, f"_:{label}{scope}")

    edges, literals = [], defaultdict(dict)
    for subject, predicate, value, _ in _triples(sheet, text.utf8):
        if isinstance(value, NamedNode | BlankNode):
            edges.append((name(subject), name(predicate), name(value)))
        elif isinstance(value, Literal):
            sheet.skipped["literal object"] += 1
            literals[name(subject), name(predicate)][value.value] = None
        else:
            sheet.skipped["triple as object"] += 1
    short = _short_names({edge[1] for edge in edges} | {key[1] for key in literals})
    for (node, predicate), values in literals.items():
        sheet.nodes.add(node, None, {short[predicate]: ";".join(values)})
    _fill(sheet, edges, short)
    return sheet


def _triples(sheet: Sheet, text: bytes) -> Iterator[Any]:
    from pyoxigraph import RdfFormat, parse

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

    def unsplit(names: Iterable[str]) -> pa.Array:
        """In lists of one, names are never taken for lists by their commas."""
        return pa.LargeListArray.from_arrays(np.arange(len(distinct) + 1), pa.array(names, TEXT))

    sheet.cells = pa.table(
        {
            "subject": pa.array(subjects, TEXT),
            "predicate": unsplit([short[iri] for iri in predicates]),
            "object": unsplit(objects),
            "predicate_iri": unsplit(predicates),
        }
    )
    sheet.roles = {"source": ["subject"], "target": ["object"], "label": ["predicate"]}
