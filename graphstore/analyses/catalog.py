"""Every analysis, declared once."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..model.errors import NotFoundError, suggest
from ..model.job import Analysis, Finding, Objective
from ..model.parameters import Parameter, Params
from ..model.results import RunRow
from . import answers

ALPHA = Parameter("alpha", "number", "Maximise edges − α·nodes, not density.", minimum=0)
TOP = Parameter(
    "top",
    "integer",
    "Find this many, removing each answer's edges in turn.",
    1,
    minimum=1,
    for_listing=True,
)
BEST = Parameter("top", "integer", "Keep only the best so many.", minimum=1, for_listing=True)
MIN_SUPPORT = Parameter(
    "min_support", "number", "Ignore labels on less than this share of edges.", minimum=0, maximum=1
)
MAX_LABELS = Parameter("max_labels", "integer", "Use at most this many labels.", minimum=1)
TIME_LIMIT = Parameter(
    "time_limit", "number", "Stop after this many seconds, and keep what was found.", minimum=0
)
GREEDY = (
    ALPHA,
    Parameter("alpha_search", "flag", "Search for the largest α that gives a solution."),
    TOP,
    MIN_SUPPORT,
)
EXACT = (ALPHA, TOP, MIN_SUPPORT, MAX_LABELS, replace(TIME_LIMIT, default=30))

SIMILARITY = (
    Parameter(
        "similarity",
        "text",
        "How alike two edges are: jaccard, cosine or overlap of their labels, correlation across "
        "layers, or given with the graph. Default: given if there are any, else jaccard.",
        choices=("jaccard", "cosine", "overlap", "correlation", "given"),
    ),
    Parameter(
        "pairs", "file", "Your own similarities: source1, target1, source2, target2, similarity."
    ),
    Parameter("pairs_table", "text", "The same, from a table or view in the store."),
    Parameter("pairs_query", "text", "The same, from a SQL query on the store."),
    Parameter("min_similarity", "number", "Treat pairs below this as not similar.", minimum=0),
    Parameter(
        "memory_budget",
        "number",
        "Refuse to use more gigabytes than this.",
        4,
        minimum=0,
        maximum=10**6,
    ),
)
ONE_SIMILARITY = ("similarity", "pairs", "pairs_table", "pairs_query")
GAMMA = Parameter(
    "gamma",
    "numbers",
    "The second term's weight: 0.5, or a range as 0..10:0.1.",
    1,
    minimum=0,
    maximum=10**9,
)

LAYERS = Parameter(
    "layer",
    "layer",
    "Use only these layers' edges: names, or patterns such as 'asd/*'. Default: all.",
    many=True,
    patterns=True,
)
LABELS = Parameter(
    "label",
    "label",
    "Use only edges with one of these labels, or patterns.",
    many=True,
    patterns=True,
)
PERIOD = (
    Parameter("since", "time", "Use only the rows from this time on: 2013, 2013-11, or a date."),
    Parameter("until", "time", "Use only the rows before this time."),
    Parameter("last", "span", "Use only the latest rows, such as 30days or 5years of them."),
)
TRACKING = (
    Parameter("every", "span", "How often a window starts, such as 1year or 7days.", required=True),
    Parameter("span", "span", "How long each window is. Default: until the next one starts."),
)
WEIGHTED = Parameter("weighted", "flag", "Count each edge by its weight.")
MAX_NODES = Parameter("max_nodes", "integer", "Allow at most this many nodes.", minimum=2)
CONNECTED = Parameter("connected", "layer", "The layer that must hold together.", required=True)
DENSE = Parameter("dense", "layer", "The layer that should be dense.", required=True)
SWEEP = "one number, 2,5 or 1..10, or all."
K = Parameter("k", "integers", f"Edge connectivity: {SWEEP}", minimum=1, choices=("all",))
FULL_STATS = Parameter(
    "full_stats", "flag", "Count triangles and paths in large solutions too.", for_listing=True
)

DENSITY = Objective("density", "density")
VALUE = Objective("value", "value")
MIN_DEGREE = Objective("min_degree", "minimum degree")
OF_LABELS = (
    Objective("alpha", "α", when="alpha_search"),
    Objective("value", "edges − α·nodes", when="alpha"),
    DENSITY,
)
OF_WEIGHTS = (Objective("value", "weight per node", when="weighted"), DENSITY)
OF_ARCS = Objective("value", "directed density", when="directed")
OF_BASELINES = (Objective("similarity", "similarity"),)


def _at_typical_lambda(solution: Mapping[str, Any]) -> tuple[Params, float]:
    """Return a λ for which a point of DenSim's frontier is the best, and its S − λ/D."""
    if "lambda_from" in solution:
        low, high = solution["lambda_from"], solution.get("lambda_to", math.inf)
        typical = (low + high) / 2 if math.isfinite(high) else 2 * low or 1
    else:  # it is unproved, so weigh a relative change in S and in D alike
        typical = solution["similarity"] * solution["density"]
    return {"lambda": typical}, solution["similarity"] - typical / solution["density"]


_DECLARED = (
    Analysis(
        "groups",
        "The groups that stand out, best first. They may overlap.",
        "papers --top 20",
        "groups.solve_groups",
        (
            BEST,
            Parameter("min_nodes", "integer", "Ask for at least this many nodes.", 3, minimum=2),
            MAX_NODES,
            Parameter("around", "node", "Find only the groups that hold this node."),
            WEIGHTED,
            LAYERS,
            LABELS,
            TIME_LIMIT,
        ),
        objectives=(VALUE,),
        answer=answers.ranked_groups,
        reads=("label", "layer", "weights", "events"),
        noun="group",
        ranked=True,
        chart="ranking",
        connected=True,
    ),
    Analysis(
        "blocks",
        "Sources that link to the same targets far more than their activity explains, best first.",
        "ratings --last 30days",
        "arcs.solve_blocks",
        (
            BEST,
            Parameter(
                "min_sources", "integer", "Ask for at least this many sources.", 2, minimum=1
            ),
            Parameter(
                "min_targets", "integer", "Ask for at least this many targets.", 2, minimum=1
            ),
            LAYERS,
            LABELS,
            TIME_LIMIT,
        ),
        objectives=(VALUE,),
        answer=answers.ranked_blocks,
        needs="direction",
        reads=("label",),
        noun="block",
        ranked=True,
        measures=("sources", "targets", "arcs", "value"),
        chart="block",
    ),
    Analysis(
        "contrast",
        "Nodes that are denser in one set of layers than in another, or the reverse.",
        "brains --layer 'asd/*' --against 'td/*'",
        "contrast.solve_contrast",
        (
            replace(
                LAYERS, required=True, help="One set of layers: names, or patterns like 'a/*'."
            ),
            replace(LAYERS, name="against", required=True, help="The layers to compare them with."),
            replace(WEIGHTED, help="Compare the edges' weights, which may be negative."),
            replace(
                ALPHA, help="Maximise the sum of (difference − α) over all pairs, not density."
            ),
            replace(BEST, help="Find this many. Default: the best in each direction."),
            TIME_LIMIT,
        ),
        objectives=(VALUE,),
        answer=answers.contrast,
        needs="labels",
        null="layers",
        chart="contrast",
    ),
    Analysis(
        "greedy-and",
        "Labels that all lie on the edges of a dense subgraph, by greedy search.",
        "papers --top 3",
        "label_searches.solve_greedy_and",
        GREEDY,
        objectives=OF_LABELS,
        answer=answers.all_labels,
        needs="labels",
        reads=("label",),
        conjunctive=True,
        chart="path",
        exclusive=(("alpha", "alpha_search"),),
        null="labels",
    ),
    Analysis(
        "greedy-or",
        "Labels whose edges together form a dense subgraph, by greedy search.",
        "air --alpha 1.25",
        "label_searches.solve_greedy_or",
        GREEDY,
        objectives=OF_LABELS,
        answer=answers.any_label,
        needs="labels",
        reads=("label",),
        chart="path",
        exclusive=(("alpha", "alpha_search"),),
        null="labels",
    ),
    Analysis(
        "exact-and",
        "The best conjunction of labels, proved or with a bound.",
        "papers --max-labels 2",
        "label_searches.solve_exact_and",
        EXACT,
        objectives=OF_LABELS,
        answer=answers.all_labels,
        needs="labels",
        reads=("label",),
        conjunctive=True,
        null="labels",
    ),
    Analysis(
        "exact-or",
        "The best disjunction of labels, proved or with a bound.",
        "air --max-labels 5",
        "label_searches.solve_exact_or",
        EXACT,
        objectives=OF_LABELS,
        answer=answers.any_label,
        needs="labels",
        reads=("label",),
        null="labels",
    ),
    Analysis(
        "formula",
        "The best subgraph under any Boolean formula of labels, exactly.",
        "air --chain",
        "label_searches.solve_formula",
        (
            ALPHA,
            Parameter("chain", "flag", "List the nested answers for every α.", for_listing=True),
        ),
        objectives=OF_LABELS,
        answer=answers.subgraph,
        needs="labels",
        reads=("label",),
        exclusive=(("alpha", "chain"),),
        null="labels",
    ),
    Analysis(
        "densim",
        "Dense subgraphs whose edges are alike: the exact trade-off between the two.",
        "air --lambda 100",
        "similar_edges.solve_densim",
        (
            Parameter(
                "lambda", "number", "Maximise S − λ/D for this λ alone.", minimum=0, maximum=1e100
            ),
            Parameter(
                "mu", "number", "Maximise S + μ·D for this μ alone.", minimum=0, maximum=1e100
            ),
            Parameter(
                "tolerance",
                "number",
                "Give a short frontier that is within this share of the optimum, such as 0.01.",
                minimum=0,
                maximum=1,
                for_listing=True,
            ),
            Parameter(
                "max_solutions",
                "integer",
                "Stop the frontier at this many.",
                minimum=1,
                for_listing=True,
            ),
            TIME_LIMIT,
            Parameter(
                "unproved",
                "flag",
                "If stopped, also give the solutions not yet proved.",
                for_listing=True,
            ),
            *SIMILARITY,
        ),
        objectives=(
            Objective("value", "S − λ/D", when="lambda"),
            Objective("value", "S + μ·D", when="mu"),
            Objective("value", "S − λ/D", pinned=_at_typical_lambda),
        ),
        answer=answers.frontier,
        needs="similarity",
        reads=("label", "layer"),
        chart="frontier",
        legend="DenSim",
        exclusive=(("lambda", "mu", "tolerance"), ONE_SIMILARITY),
        null="labels",
    ),
    Analysis(
        "bl-den",
        "A baseline for DenSim: the densest subgraph, with a bonus for nodes that are alike.",
        "air --gamma 0..10:0.5",
        "similar_edges.solve_bl_den",
        (GAMMA, TIME_LIMIT, *SIMILARITY),
        objectives=OF_BASELINES,
        answer=answers.subgraph,
        needs="labels",
        reads=("label", "layer"),
        chart="frontier",
        legend="BL-Den",
        exclusive=(ONE_SIMILARITY,),
        null="labels",
    ),
    Analysis(
        "bl-sim",
        "A baseline for DenSim: the most similar edges, with a bonus for edges that meet.",
        "air --gamma 0.5",
        "similar_edges.solve_bl_sim",
        (GAMMA, TIME_LIMIT, *SIMILARITY),
        objectives=OF_BASELINES,
        answer=answers.subgraph,
        needs="similarity",
        reads=("label", "layer"),
        chart="frontier",
        legend="BL-Sim",
        exclusive=(ONE_SIMILARITY,),
        null="labels",
    ),
    Analysis(
        "dual-dwc",
        "Nodes that are k-edge-connected in one layer and as dense as possible in others.",
        "office --connected lunch --dense work -k 2",
        "dual_networks.solve_dual_dwc",
        (
            CONNECTED,
            replace(DENSE, many=True, help=f"{DENSE.help} Of several, the first gives the edges."),
            replace(K, required=True),
            Parameter(
                "min_degree", "integer", "Find the maximal sets with this degree.", minimum=0
            ),
            Parameter(
                "objective",
                "text",
                "The degree to maximise in the dense layer.",
                "min",
                choices=("min", "average"),
            ),
            FULL_STATS,
            TIME_LIMIT,
        ),
        objectives=(
            Objective("value", "density", when="objective"),
            replace(DENSITY, when="min_degree"),
            MIN_DEGREE,
        ),
        answer=answers.dual_set,
        needs="labels",
        chart="sweep",
        exclusive=(("min_degree", "objective"),),
        connected=True,
    ),
    Analysis(
        "bff",
        "Nodes that are dense in several layers at once (Best Friends Forever).",
        "office --variant mm --layer lunch --layer work",
        "dual_networks.solve_bff",
        (
            Parameter(
                "variant",
                "text",
                "The minimum or average over layers, of the minimum or average degree.",
                "mm",
                choices=("mm", "ma", "am", "aa"),
            ),
            LAYERS,
            FULL_STATS,
            TIME_LIMIT,
        ),
        objectives=(VALUE,),
        answer=answers.subgraph,
        needs="labels",
        reads=("layer", "weights"),
    ),
    Analysis(
        "multilayer",
        "Nodes that are dense in each of several layers, and which layers those are.",
        "air --beta 2",
        "dual_networks.solve_multilayer",
        (
            Parameter(
                "beta",
                "number",
                "Maximise the least density in the chosen layers × (their count)^β.",
                1,
                minimum=0,
                maximum=25,
            ),
            replace(LAYERS, help="Choose among these layers only. Default: all."),
            FULL_STATS,
            TIME_LIMIT,
        ),
        objectives=(VALUE,),
        answer=answers.best_layers,
        needs="labels",
        reads=("layer", "weights"),
    ),
    Analysis(
        "k-cco",
        "Nodes that are connected in one layer and a k-core in another.",
        "office --connected lunch --dense work -k 3",
        "dual_networks.solve_k_cco",
        (
            CONNECTED,
            DENSE,
            Parameter("k", "integer", "The least degree. Default: the highest.", minimum=1),
            FULL_STATS,
        ),
        objectives=(replace(DENSITY, when="k"), MIN_DEGREE),
        answer=answers.subgraph,
        needs="labels",
        connected=True,
    ),
    Analysis(
        "densest",
        "The largest of the densest subgraphs, exactly, or the densest up to a size.",
        "air --layer Ryanair",
        "building_blocks.solve_densest",
        (
            LAYERS,
            LABELS,
            WEIGHTED,
            Parameter("directed", "flag", "Maximise arcs ÷ √(sources × targets), exactly."),
            MAX_NODES,
            TIME_LIMIT,
        ),
        objectives=(OF_ARCS, *OF_WEIGHTS),
        answer=answers.subgraph,
        exclusive=(("directed", "max_nodes"),),
    ),
    Analysis(
        "levels",
        "Each node's level of density, from the densest subgraph outwards, exactly.",
        "air",
        "building_blocks.solve_levels",
        (LAYERS, LABELS, WEIGHTED),
        objectives=OF_WEIGHTS,
        answer=answers.innermost_level,
        chart="levels",
    ),
    Analysis(
        "cores",
        "Each node's core number, and the innermost core or the k-core.",
        "air -k 10",
        "building_blocks.solve_cores",
        (LAYERS, replace(K, help=f"The least degree: {SWEEP} Default: the highest.")),
        objectives=(replace(DENSITY, when="k"), MIN_DEGREE),
        answer=answers.subgraph,
        chart="sweep",
    ),
    Analysis(
        "k-edge-connected",
        "The maximal subgraphs that stay connected when any k − 1 edges are cut.",
        "air -k 5",
        "building_blocks.solve_k_edge_connected",
        (LAYERS, replace(K, required=True)),
        objectives=(DENSITY,),
        answer=answers.subgraph,
        chart="sweep",
        connected=True,
    ),
)
ANALYSES = {  # every analysis takes a time window
    each.name: replace(
        each,
        parameters=(*each.parameters, *PERIOD),
        exclusive=(*each.exclusive, ("since", "last")),
    )
    for each in _DECLARED
}


def find_analysis(name: str) -> Analysis:
    if name not in ANALYSES:
        raise NotFoundError(f"There is no analysis {name!r}. {suggest(str(name), ANALYSES)}")
    return ANALYSES[name]


def analysis_of(run: Mapping[str, Any]) -> Analysis:
    return find_analysis(run["algorithm"])


def answer_sentence(run: RunRow, solution: int | None = None) -> str:
    """Say what a run found, or what one of its solutions is."""
    if run["status"] != "done":
        return run["error"] or f"The run is {run['status']}."
    if not run["solutions"]:
        return run["note"] or "Nothing was found."
    analysis, chosen = analysis_of(run), run["solutions"][(solution or 1) - 1]
    objective = analysis.objective(run["params"])
    return analysis.answer(Finding(run, chosen, solution is not None, objective))
