"""What each analysis found, in words that are the same on the terminal, on pages and in reports.

The catalog gives each analysis one of these functions as its `answer`.
"""

from ..model.explanation import SURPRISING
from ..model.job import Finding
from ..model.results import RunRow, SolutionRow
from ..model.scope import Scope, is_pattern
from ..model.wording import counted, listed


def subgraph(found: Finding) -> str:
    if "arcs" in (solution := found.solution):
        return f"The answer has {_sides(solution)}{_proof(found)}."
    return _one_solution(found, "The answer is a subgraph of")


def innermost_level(found: Finding) -> str:
    return _one_solution(found, "The innermost level is a subgraph of")


def all_labels(found: Finding) -> str:
    labels = listed(found.solution["labels"], "and")
    return _one_solution(found, f"The edges labelled {labels} form a subgraph of")


def any_label(found: Finding) -> str:
    labels = listed(found.solution["labels"], "or")
    return _one_solution(found, f"The edges labelled {labels} form a subgraph of")


def best_layers(found: Finding) -> str:
    layers = found.solution["labels"]
    noun = "layers" if len(layers) > 1 else "layer"
    subject = f"The best set is dense in the {noun} {listed(layers)}:"
    return _one_solution(found, subject, searched="Those layers")


def dual_set(found: Finding) -> str:
    params, solution = found.run["params"], found.solution
    connected = f"that is {solution['k']}-edge-connected in {params['connected']}"
    dense = listed(params["dense"])
    if params.get("objective") == "average":
        return _one_solution(found, f"A set {connected} and dense in {dense} has")
    return _one_solution(
        found, f"The best set {connected} has minimum degree {solution['min_degree']} in {dense}:"
    )


def frontier(found: Finding) -> str:
    solutions = found.run["solutions"]
    if found.is_alone or len(solutions) == 1:
        return subgraph(found)
    return (
        f"{len(solutions):,} subgraphs trade similarity for density, from {_size(solutions[0])} to "
        f"{_size(solutions[-1])}. {_comparison(found.run)}"
    )


def ranked_groups(found: Finding) -> str:
    group, count = found.solution, len(found.run["solutions"])
    size = f"{counted(group['nodes'], 'node')} with {counted(group['edges'], 'edge')}"
    if found.is_alone:
        return f"Group {group['solution']:,} of {count:,} has {size}."
    rates = [each["chance_share"] for each in found.run["solutions"] if "chance_share" in each]
    if not rates:
        return (
            f"{counted(count, 'group')} {_verb(count, 'was', 'were')} found. The best has {size}."
        )
    if not (clear := sum(rate <= SURPRISING for rate in rates)):
        best = _verb(count, "The best group is", f"The best {count:,} groups are")
        return f"Nothing stands out. {best} listed, but chance could well give as good."
    doubtful = f" {count - clear:,} more may be chance." if clear < count else ""
    standing = f"{counted(clear, 'group')} {_verb(clear, 'stands', 'stand')} out"
    return f"{standing}. The strongest has {size}.{doubtful}"


def ranked_blocks(found: Finding) -> str:
    block, count = found.solution, len(found.run["solutions"])
    if found.is_alone:
        return f"Block {block['solution']:,} of {count:,} has {_sides(block)}."
    standing = f"{counted(count, 'block')} {_verb(count, 'stands', 'stand')} out"
    return f"{standing}. The strongest has {_sides(block)}."


def contrast(found: Finding) -> str:
    solution, params = found.solution, found.run["params"]
    sides = [listed(params[side], most=3) for side in ("layer", "against")]
    denser, other = sides if solution["denser_in"] == "layer" else sides[::-1]
    nodes = counted(solution["nodes"], "node")
    return (
        f"A set of {nodes} is denser in {denser} than in {other}{_proof(found)}. "
        "Any two sets of layers differ somewhere, so test it with explain."
    )


def _verb(count: int, of_one: str, of_several: str) -> str:
    return of_one if count == 1 else of_several


def _sides(solution: SolutionRow) -> str:
    sources, targets = (
        counted(solution["sources"], "source"),
        counted(solution["targets"], "target"),
    )
    return f"{counted(solution['arcs'], 'arc')} from {sources} to {targets}"


def _one_solution(found: Finding, subject: str, searched: str | None = None) -> str:
    """Return sentences that start with `subject` and give size, optimality and overall density."""
    number, count = found.solution["solution"], len(found.run["solutions"])
    sentences = [f"{subject} {_size(found.solution)}{_proof(found)}."]
    if count > 1:
        place = "the first" if number == 1 else f"number {number:,}"
        sentences.append(f"It is {place} of {count:,}.")
    return " ".join([*sentences, _comparison(found.run, searched)])


def _size(solution: SolutionRow) -> str:
    nodes, edges = counted(solution["nodes"], "node"), counted(solution["edges"], "edge")
    alike = f" and similarity {solution['similarity']:.4g}" if "similarity" in solution else ""
    return f"{nodes} with {edges} at density {solution['density']:.3g}{alike}"


def _proof(found: Finding) -> str:
    """Say that the solution is optimal, or how far from optimal it can be."""
    solution, objective = found.solution, found.objective
    is_new = objective.measure == "value" and objective.words != "density"  # `_size` gives density
    if solution.get("optimal"):
        if is_new and "value" in solution:
            return f"; its {objective.words} is {solution['value']:.5g}, which is optimal"
        return ", which is optimal" if "value" in solution or "layers" not in solution else ""
    if "upper_bound" in solution:
        name, value = objective.words if is_new else "value", solution["value"]
        return f"; its {name} is {value:.5g}, and none can exceed {solution['upper_bound']:.5g}"
    return ""


def _comparison(run: RunRow, searched: str | None = None) -> str:
    """Return a sentence on the density of all searched edges. `searched` can be its subject."""
    scope, density = Scope.of(run["params"]), run["searched_density"]
    if scope.period and not scope.has_tags and not searched:
        return f"The whole window has density {density:.3g}."
    if density is None or density == run["graph_density"]:
        return f"The whole graph has density {run['graph_density']:.3g}."
    if len(scope.layers) == 1 and not scope.labels and not is_pattern(scope.layers[0]):
        return f"The whole layer {scope.layers[0]} has density {density:.3g}."
    return f"{searched or 'The edges that were searched'} have density {density:.3g} as a whole."
