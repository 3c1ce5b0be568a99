"""The searches for sets of nodes."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from densegraph.graphstore.model.outcome import Outcome

from ..bench import CLI, Bench, compare, size
from ..harness import in_turns, measure, measure_command, report
from ..inputs import LADDERS
from ..peers import libraries

LARGE_DUAL = {"connected": "G", "dense": "H", "k": 5}


def _density(outcome: Outcome) -> Fraction:
    return Fraction(*reversed(size(outcome)))


def _degree_and_size(outcome: Outcome) -> tuple[int, int]:
    return outcome.solutions[0].measures["min_degree"], len(outcome.solutions[0].nodes)


def _set_sizes(outcome: Outcome) -> list[int]:
    return [len(solution.nodes) for solution in outcome.solutions]


def _cores(outcome: Outcome) -> tuple[int, int]:
    cores = outcome.node_tables["node_cores"]["core"]
    return int(cores.max()), int(cores.sum())


def dual(bench: Bench) -> None:
    params = {"connected": "1", "dense": "2", "k": 5}
    ours = bench.ours("homo", "dual-dwc", _degree_and_size, **params)
    peer = measure(libraries.dual_recursion, *bench.graph("homo"), *params.values())
    note = bench.whole("homo", "dual-dwc", **params)
    report("`dual-dwc -k 5`, homo", ours, "The paper's recursion on networkx", peer, note)
    ours = bench.ours("large dual", "dual-dwc", _degree_and_size, **LARGE_DUAL)
    yardstick = measure(libraries.networkit_cores, *bench.graph("large dual"), "H")
    note = f"top core {yardstick.answer[0]}; {bench.whole('large dual', 'dual-dwc', **LARGE_DUAL)}"
    peer = replace(yardstick, answer=ours.answer)  # other work: only its time is compared
    report("`dual-dwc -k 5`, large dual", ours, "NetworKit's cores of H", peer, note)
    measure_command(*CLI, "check", "--store", bench.graph("large dual")[0])


def building_blocks(bench: Bench) -> None:
    for name, k in (("connectome", 8), ("C. elegans", 3), ("OpenFlights", 5)):
        ours = bench.ours(name, "k-edge-connected", _set_sizes, k=k)
        peer = measure(libraries.networkx_k_edge, *bench.graph(name), k)
        report(f"`k-edge-connected -k {k}`, {name}", ours, "networkx", peer)
    ours = bench.ours("C. elegans", "densest", _density)
    report(
        "`densest`, C. elegans",
        ours,
        "dsd",
        measure(libraries.dsd_densest, *bench.graph("C. elegans")),
    )
    for name in ("Arabidopsis", "homo"):
        ours, peer = (
            bench.ours(name, "densest", _density),
            measure(libraries.networkx_densest, *bench.graph(name)),
        )
        note = f"it reaches {float(peer.answer / ours.answer):.2%} of the optimum"
        report(
            f"`densest`, {name}",
            ours,
            "networkx Greedy++",
            replace(peer, answer=max(peer.answer, ours.answer)),
            note,
        )


def cores(bench: Bench) -> None:
    peers = {"igraph": libraries.igraph_cores, "NetworKit": libraries.networkit_cores}
    for name in ("homo", "large dual"):
        runs = [partial(measure, peer, *bench.graph(name)) for peer in peers.values()]
        ours, *theirs = in_turns(partial(bench.ours, name, "cores", _cores), *runs, turns=3)
        for peer_name, peer in zip(peers, theirs, strict=True):
            report(f"`cores`, {name}", ours, peer_name, peer)


def dual_growth(bench: Bench) -> None:
    runs = [
        partial(bench.ours, name, "dual-dwc", size, **LARGE_DUAL)
        for name in ("tenth dual", "large dual")
    ]
    compare("`dual-dwc -k 5`, large dual", *in_turns(*runs, turns=5))


def _bounded(outcome: Outcome) -> str:
    measures = outcome.solutions[0].measures
    bound = "proved" if measures["optimal"] else f"at most {measures['upper_bound']:.4g}"
    return f"value {measures['value']:.4g}, {bound}"


def bounded_sets(bench: Bench) -> None:
    report("`levels`, homo", bench.ours("homo", "levels", size), note=bench.whole("homo", "levels"))
    for name in ("EU-Air", "OpenFlights", "homo"):
        ours = bench.ours(name, "densest", _bounded, max_nodes=50)
        report(f"`densest --max-nodes 50`, {name}", ours, note=ours.answer)
    for name in ("EU-Air", "OpenFlights", "homo"):
        ours = bench.ours(name, "multilayer", _bounded)
        report(f"`multilayer`, {name}", ours, note=ours.answer)


def regular_growth(bench: Bench) -> None:
    runs = [bench.ours(name, "k-edge-connected", _set_sizes, k=3) for name in LADDERS]
    compare("`k-edge-connected -k 3`, closed ladder, 1.5M edges", *runs)


GROUPS = (dual, building_blocks, cores, bounded_sets, dual_growth, regular_growth)
