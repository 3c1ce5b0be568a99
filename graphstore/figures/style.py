"""The look that all figures share."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from ..model.public_text import xml_safe
from .colours import FAINT, INK, MUTED

WIDTH, HEIGHT = 7.0, 5.6

_FONTS = ("DejaVu Sans", "Noto Sans CJK SC", "Arial Unicode MS", "Microsoft YaHei")
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
    "text.color": INK,
    "font.size": 10.5,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10.5,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "grid.color": "#edf0f4",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "savefig.dpi": 200,
    "svg.fonttype": "none",
    "svg.hashsalt": "densegraph",
    "pdf.fonttype": 42,
}


@contextmanager
def styled_figure() -> Iterator[Figure]:
    """Yield an empty figure, to be drawn and saved within the block."""
    fonts = [*(name for name in _FONTS if name in get_font_names()), "sans-serif"]
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        matplotlib.rcParams["font.family"] = fonts
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((WIDTH, HEIGHT), layout="constrained")


def short(name: str, most: int = 26) -> str:
    """Fit a user's text on one line."""
    line = " ".join(xml_safe(name).split())
    return line if len(line) <= most else f"{line[: most - 1]}…"


def set_title(figure: Figure, title: str) -> None:
    figure.suptitle(short(title, 74), x=0.012, ha="left", fontsize=11.5)


def set_footnote(figure: Figure, note: str) -> None:
    if note:
        figure.supxlabel(textwrap.fill(note, 100), x=0.012, ha="left", fontsize=9, color=MUTED)
