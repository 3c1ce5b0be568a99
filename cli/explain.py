"""The command that explains a solution."""

from collections import Counter
from typing import Annotated, Any

import typer

from ..graphstore.model.explanation import EXPLAIN_OPTIONS, explanation_sentences, telling_traits
from .options import JsonOption, RunArgument, StoreOption, with_options
from .output import open_store, print_json, print_table, progress_bar, say

app = typer.Typer()

_RECORDS_SHOWN = 5
_BARS, _BINS = " ▁▂▃▄▅▆▇█", 40


@app.command()
@with_options(EXPLAIN_OPTIONS)
def explain(
    run: RunArgument,
    workers: Annotated[int | None, typer.Option(help="Processes. Default: all cores.")] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the trials on this Dask scheduler.")
    ] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
    **options: Any,
) -> None:
    """Say what sets a solution apart, what it rests on, and whether chance would give it.

    Example: densegraph explain 1 --solution 2
    """
    try:
        with progress_bar("Explaining") as update:
            explanation = open_store(store).explain(
                run,
                workers=workers,
                cluster=cluster,
                progress=lambda done, most: update(f"{done:,} random graphs", done / most),
                **options,
            )
    except KeyboardInterrupt as stop:
        if not as_json and (so_far := getattr(stop, "explanation", None)):
            print_explanation(so_far)
        raise
    print_json(explanation) if as_json else print_explanation(explanation)


def print_explanation(explanation: dict[str, Any]) -> None:
    for place, (part, sentence) in enumerate(explanation_sentences(explanation).items()):
        say("\n" * (place > 0) + sentence)
        if part == "traits" and (traits := telling_traits(explanation)):
            print_table(traits)
        elif part == "records":
            top = explanation["records"]["top"][:_RECORDS_SHOWN]
            print_table([{"edges": row["edges"], "record": _record_name(row)} for row in top])
        elif part == "chance":
            say(_picture(explanation["chance"]))
    for warning in explanation["warnings"]:
        say(f"\nWarning: {warning['message']}")


def _record_name(row: dict[str, Any]) -> str:
    text = " ".join((row["text"] or f"{row['input']}, line {row['line']}").split())
    return text if len(text) <= 120 else f"{text[:119]}…"


def _picture(chance: dict[str, Any]) -> str:
    """Draw the random graphs' answers as bars, above a mark for the real one on the same scale."""
    values, observed = chance["values"], chance["observed"]
    low, high = min(*values, observed), max(*values, observed)

    def bin_of(value: float) -> int:
        return round((value - low) / (high - low) * (_BINS - 1)) if high > low else _BINS // 2

    counts = Counter(map(bin_of, values))
    bars = "".join(_BARS[-(-8 * counts[each] // max(counts.values()))] for each in range(_BINS))
    return (
        f"  random |{bars}|\n"
        f"  yours  |{'▲'.rjust(bin_of(observed) + 1):{_BINS}}|\n"
        f"          {low:<{_BINS // 2}.4g}{high:>{_BINS // 2}.4g}"
    )
