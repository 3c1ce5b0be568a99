"""The command that explains a solution."""

from collections import Counter
from typing import Annotated, Any

import typer

from ..graphstore.model.errors import DensegraphError
from ..graphstore.model.explanation import (
    EXPLAIN_OPTIONS,
    SURPRISING,
    Explanation,
    explanation_sentences,
    telling_traits,
    verdict,
)
from ..graphstore.model.wording import counted
from .options import JsonOption, RunArgument, StoreOption, with_options
from .output import open_store, print_json, print_table, progress_bar, say

app = typer.Typer()

_RECORDS_SHOWN, _SOLUTIONS_SHOWN = 5, 30
_BARS, _BINS = " ▁▂▃▄▅▆▇█", 40


@app.command()
@with_options(EXPLAIN_OPTIONS)
def explain(
    run: RunArgument,
    every: Annotated[
        bool, typer.Option("--all", help="Explain every solution, with one set of trials.")
    ] = False,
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
    if every and options["solution"] is not None:
        raise DensegraphError("Give only one of --all and --solution.")
    if every:
        options["solution"] = "all"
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
    if as_json:
        print_json(explanation)
    elif every:
        _print_all(run, explanation["explanations"])
    else:
        print_explanation(explanation)


def _print_all(run: int, explanations: list[Explanation]) -> None:
    rows = [_in_brief(each) for each in explanations]
    enriched = sum(bool(row["sets it apart"]) for row in rows)
    say(f"{enriched:,} of run {run}'s {counted(len(rows), 'solution')} have an enriched term.\n")
    print_table(rows[:_SOLUTIONS_SHOWN])
    say(f"\nFor all, with members: densegraph export --run {run} --table summary -o summary.csv")
    for note in dict.fromkeys(each["note"] for each in explanations if each["note"]):
        say(note)


def _in_brief(explanation: Explanation) -> dict[str, Any]:
    traits = (*explanation["attributes"], *explanation["labels"])
    telling = sorted(
        (row for row in traits if row["p_value"] <= SURPRISING), key=lambda row: row["p_value"]
    )
    row = {"solution": explanation["solution"], "nodes": explanation["nodes"]}
    terms = {
        "sets it apart": [f"{each['display']} (p = {each['p_value']:.1g})" for each in telling[:2]]
    }
    chance = explanation["chance"]
    return row | terms | ({"verdict": verdict(chance, explanation["warnings"])} if chance else {})


def print_explanation(explanation: Any) -> None:
    for place, (part, sentence) in enumerate(explanation_sentences(explanation).items()):
        say(f"\n{sentence}" if place else sentence)
        if part == "traits" and (traits := telling_traits(explanation)):
            print_table(traits)
        elif part == "records":
            top = explanation["records"]["top"][:_RECORDS_SHOWN]
            print_table([{"edges": row["edges"], "record": _record_name(row)} for row in top])
        elif part == "densities":
            rows = explanation["layer_densities"]
            sides = ("layer", "against")
            say(
                _bars(
                    {side: [row["density"] for row in rows if row["set"] == side] for side in sides}
                )
            )
        elif part == "chance":
            say(_picture(explanation["chance"]))
    for warning in explanation["warnings"]:
        say(f"\nWarning: {warning['message']}")


def _record_name(row: dict[str, Any]) -> str:
    text = " ".join((row["text"] or f"{row['input']}, line {row['line']}").split())
    return text if len(text) <= 120 else f"{text[:119]}…"


def _picture(chance: dict[str, Any]) -> str:
    return _bars({"random": chance["values"], "yours": [chance["observed"]]})


def _bars(samples: dict[str, list[float]]) -> str:
    """Draw each sample as a histogram on one scale, or as a mark if it is a single value."""
    low, high = min(map(min, samples.values())), max(map(max, samples.values()))
    lines, width = [], max(map(len, samples))
    for name, values in samples.items():
        counts = Counter(
            round((value - low) / (high - low) * (_BINS - 1)) if high > low else _BINS // 2
            for value in values
        )
        bars = "".join(_BARS[-(-8 * counts[each] // max(counts.values()))] for each in range(_BINS))
        lines.append(f"  {name:{width}} |{bars if values[1:] else bars.replace(_BARS[-1], '▲')}|")
    return "\n".join([*lines, f"  {'':{width}}  {low:<{_BINS // 2}.4g}{high:>{_BINS // 2}.4g}"])
