"""The label searches."""

from densegraph.graphstore.model.outcome import Outcome

from ..bench import Bench, compare, size
from ..harness import measure, report
from ..peers import greedy
from .scale import measure_ingest

GREEDY = [("and", None), ("or", None), ("and", 0.5), ("or", 1.25)]


def greedy_searches(bench: Bench) -> None:
    for mode, alpha in GREEDY:
        ours = bench.ours("1M pairs", f"greedy-{mode}", size, alpha=alpha)
        peer = measure(greedy.search, *bench.graph("1M pairs"), mode, alpha)
        note = bench.whole("1M pairs", f"greedy-{mode}", alpha=alpha)
        report(
            f"{_greedy_name(mode, alpha)}, 1M pairs", ours, "The pseudocode in Python", peer, note
        )


def _greedy_name(mode: str, alpha: float | None) -> str:
    return f"`greedy-{mode}{f' --alpha {alpha}' if alpha else ''}`"


def label_quality(bench: Bench) -> None:
    for name in ("CS-Aarhus", "EU-Air", "Arabidopsis", "OpenFlights", "HEP-TH"):
        for algorithm in ("greedy-and", "exact-and", "greedy-or", "exact-or", "formula"):
            ours = bench.ours(name, algorithm, _value_and_bound)
            report(f"`{algorithm}`, {name}", ours, note=ours.answer)


def _value_and_bound(outcome: Outcome) -> str:
    measures = outcome.solutions[0].measures
    bound = "" if measures.get("optimal", True) else f", at most {measures['upper_bound']:.4f}"
    return f"density {measures['value']:.4f}{bound}"


def label_growth(bench: Bench) -> None:
    for larger in ("10M pairs", "1M pairs, 100,000 labels"):
        compare(
            f"`ingest`, {larger}", measure_ingest(bench, "1M pairs"), measure_ingest(bench, larger)
        )
        for mode, alpha in GREEDY:
            runs = (
                bench.ours(name, f"greedy-{mode}", size, alpha=alpha)
                for name in ("1M pairs", larger)
            )
            compare(f"{_greedy_name(mode, alpha)}, {larger}", *runs)


GROUPS = (
    greedy_searches,
    label_quality,
    label_growth,
)
