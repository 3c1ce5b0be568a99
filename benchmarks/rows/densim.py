"""DenSim's frontiers."""

from densegraph.graphstore.model.outcome import Outcome

from ..bench import Bench, compare, size
from ..harness import measure, report
from ..peers import densim


def _points(outcome: Outcome) -> list[tuple[float, float]]:
    return [
        (round(s.measures["similarity"], 6), len(s.edges) / len(s.nodes)) for s in outcome.solutions
    ]


def _points_by_lambda(outcome: Outcome) -> dict[float, tuple[float, float]]:
    middles = ((s.measures["lambda_from"] + s.measures["lambda_to"]) / 2 for s in outcome.solutions)
    return dict(zip(middles, _points(outcome), strict=True))


def frontiers(bench: Bench) -> None:
    for name in ("CS-Aarhus", "EU-Air", "connectome", "C. elegans", "Arabidopsis", "OpenFlights"):
        ours, peer = bench.ours(name, "densim", _points), None
        if name in ("CS-Aarhus", "EU-Air"):  # on the others it takes hours
            peer = measure(densim.frontier, *bench.graph(name), bench.peer_limit)
        note = f"{len(ours.answer)} solutions; {bench.whole(name, 'densim')}"
        report(f"`densim`, {name}", ours, "The paper's method on PyMaxflow", peer, note)


def large_frontiers(bench: Bench) -> None:
    """No peer can do these, so some solutions are found again, each from the whole graph."""
    for name in ("homo", "HEP-TH"):
        ours = bench.ours(name, "densim", _points_by_lambda)
        points = list(ours.answer.items())
        for lambda_, point in points[len(points) // 8 :: len(points) // 4]:
            if bench.ours(name, "densim", _points, **{"lambda": lambda_}).answer != [point]:
                raise RuntimeError(f"The frontier of {name} is wrong at λ = {lambda_}")
        report(f"`densim`, {name}", ours, note=f"{len(points):,} solutions")


def frontier_growth(bench: Bench) -> None:
    compare(
        "`densim`, 20,000 edges",
        *(bench.ours(name, "densim", size) for name in ("2,000 edges", "20,000 edges")),
    )


GROUPS = (frontiers, large_frontiers, frontier_growth)
