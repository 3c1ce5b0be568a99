"""The files of ../shared/data/cases that are in a format of their own, each with its sentence."""

import csv
import shlex

import pytest

from support import SHARED, needs_shared

pytestmark = needs_shared

CASES = SHARED / "data" / "cases"
PEOPLE = "http://example.org/p/"


def pair(*names):
    return tuple(sorted(names))


def labels(case, *names):
    return {label for label, edges in case.labels.items() if pair(*names) in edges}


def neighbours(case, node):
    return {other for edge in case.edges if node in edge for other in edge} - {node}


def layer_weight(case, layer, *names):
    layers, edge = case.graph.own_layers, list(case.weights).index(pair(*names))
    weights = zip(layers.members.to_pylist(), layers.weights.to_pylist(), strict=True)
    wanted = {"tag_id": layers.names.index(layer), "edge_id": edge}
    return next(weight for member, weight in weights if wanted.items() <= member.items())


def skipped(case):
    return case.summary["skipped"]


SENTENCES = {
    "metis_plain.graph": lambda case: (
        case.edges == {tuple(edge) for edge in ("12", "13", "23", "35", "56")},
        case.summary["isolated_nodes"] == 1,
    ),
    "metis_weights.graph": lambda case: (case.weights["1", "2"] == 7, case.weights["4", "5"] == 15),
    "triples.nt": lambda case: (
        skipped(case) == {"literal object": 4},
        {"_:b1", f"{PEOPLE}alvra", "http://example.org/place#alvra"} <= set(case.nodes),
        labels(case, f"{PEOPLE}alvra", f"{PEOPLE}bodrin") == {"knows", "worksWith"},
    ),
    "triples.ttl": lambda case: (
        neighbours(case, f"{PEOPLE}cazmir") == {f"{PEOPLE}alvra", f"{PEOPLE}bodrin"},
        skipped(case) == {"literal object": 7},
        {"http://example.org/v/Person", "_:[1]"} <= set(case.nodes),
    ),
    "relations.mat": lambda case: (
        set(case.layers) == {"homo", "net_rur", "net_rtr", "net_rsr"},
        set(case.graph.own_layers.weights.to_pylist()) == {1},
        case.nodes == list("12345"),
    ),
    "one_matrix.mat": lambda case: (set(case.weights.values()) == {1}, not case.layers),
    "sparse_csr.npz": lambda case: (case.weights["0", "1"] == 2.5, case.summary["self_loops"] == 1),
    "wos_tagged.txt": lambda case: (
        case.nodes == ["Orsquith, PJ", "Quellan-Rho, D", "Vantrel, A", "de la Brume, C"],
        "second" in labels(case, "Orsquith, PJ", "Vantrel, A"),
    ),
    "papers.bib": lambda case: (
        neighbours(case, "Sand and Gravel Group") == {"Orsquith, Pell J."},
        neighbours(case, "Quellän, Dovrek") == {"de la Brume, Cazmir"},
        "Vantrel, Alvra" in neighbours(case, "Orsquith, Pell J."),
    ),
    "papers.ris": lambda case: (
        case.nodes == ["Orsquith, P.J.", "Quellan-Rho, D.", "Vantrel, A.", "de la Brume, C."],
        labels(case, "Orsquith, P.J.", "Quellan-Rho, D.") == {"dens", "corner"},
    ),
    "network.cx": lambda case: (
        labels(case, "QUL2", "ZOR1") == {"activates", "inhibits"},
        case.weights["QUL2", "VEX3"] == 2.5,
    ),
    "network.cx2": lambda case: (
        labels(case, "QUL2", "VEX3") == {"binds"},
        case.weights["QUL2", "VEX3"] == 2.5,
    ),
    "fullmatrix.dl": lambda case: (
        set(case.layers) == {"ADVICE", "LUNCH"},
        layer_weight(case, "ADVICE", "ALVRA", "BODRIN Q") == 2,
    ),
    "edgelist1.dl": lambda case: (
        case.weights["Alvra", "Cazmir"] == 4,
        case.weights["Bodrin", "Cazmir"] == 1.5,
        case.weights["Cazmir", "Dovrek Q"] == 1,
    ),
    "nodelist1.dl": lambda case: (len(neighbours(case, "Alvra")) == 3, "Elsko" not in case.nodes),
    "TOY": lambda case: (
        set(case.weights.values()) == {1},
        labels(case, "4", "5") == {"2"},
        not case.layers,
    ),
    "mail.mbox": lambda case: (
        neighbours(case, "alvra@example.org")
        == {"bodrin@example.org", "cazmir@example.org", "dovrek@example.net"},
        labels(case, "alvra@example.org", "dovrek@example.net") == {"café", "plan", "spring"},
    ),
    "ferries.sqlite": lambda case: (
        case.weights["Brae", "Corr"] == 1.5,
        skipped(case) == {"no source or target": 1},
        "passed over about" in case.notes,
    ),
    "shop.db": lambda case: (case.summary["inputs"][0]["table"] == "Sales",),
    "sets.gmt": lambda case: (
        labels(case, "QUL2", "VEX3") == {"GLIMMER_RESPONSE", "MARSH_SIGNAL"},
        case.nodes == ["QUL2", "VEX3", "WIB4", "ZOR1"],
    ),
}


@pytest.mark.parametrize("name", SENTENCES)
def test_case(read_sources, name):
    index = csv.DictReader((CASES / "INDEX.tsv").read_text().splitlines(), delimiter="\t")
    entry = next(entry for entry in index if entry["file"] == name)
    words = shlex.split(entry["options"])
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    case = read_sources(CASES / name, **options)
    assert (len(case.nodes), len(case.edges)) == (int(entry["nodes"]), int(entry["edges"]))
    assert all(claims := SENTENCES[name](case)), claims
