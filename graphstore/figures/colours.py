"""The colours of all figures, and which label gets which."""

from collections import Counter
from collections.abc import Sequence

from ..db.findings.drawn import Drawn
from ..model.rows import Row

INK, MUTED, FAINT = "#1c2530", "#5f6b7a", "#c5ccd6"
# A colour-blind-safe palette: six colours from Okabe and Ito, and two from Tol.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#882255", "#56b4e9", "#d55e00", "#332288", "#cc79a7")


def coloured_tags(drawn: Drawn, kind: str, first: Sequence[str] = ()) -> list[Row]:
    """List the drawn "labels" or "layers" with colours: those in `first`, then the most typical.

    A colour goes by the tag's rank in the whole graph, so it is the same in every drawing.
    """
    tags = drawn.tags[kind]
    counts = Counter(name for edge in drawn.edges for name in edge[kind])
    leading = set(first)

    def turn(name: str) -> tuple[bool, float, str]:
        return name not in leading, -(counts[name] ** 2) / tags[name]["edges"] ** 0.5, name

    return [
        {
            "name": name,
            "display": tags[name]["display"],
            "edges": counts[name],
            "colour": COLOURS[tags[name]["rank"] % len(COLOURS)],
        }
        for name in sorted(counts, key=turn)
    ]
