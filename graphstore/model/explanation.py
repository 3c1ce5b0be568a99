"""What `explain` takes, and an explanation in words that assume no statistics."""

from collections.abc import Mapping
from typing import Any

from .parameters import Parameter
from .wording import counted, listed

Row = dict[str, Any]  # as in rows.py, which would make `--help` wait for Arrow

FEWEST_TRIALS, MOST_TRIALS, TRIAL_SECONDS = 19, 999, 10
SURPRISING = 0.05

SOLUTION = Parameter("solution", "integer", "Which of the run's solutions.", 1, minimum=1)
TRIALS = Parameter(
    "trials",
    "integer",
    f"How many random graphs to compare with; 0 for none. Default: as many as fit in "
    f"{TRIAL_SECONDS} seconds, up to {MOST_TRIALS}.",
    minimum=0,
    maximum=99_999,
)
SEED = Parameter("seed", "integer", "The same seed gives the same random graphs.", 0, minimum=0)
EXPLAIN_OPTIONS = (SOLUTION, TRIALS, SEED)

_NULLS = {
    "degrees": "random graphs in which each node is as active as here",
    "labels": "copies of the graph with the labels shuffled among the edges",
}
Explanation = Mapping[str, Any]


def explanation_sentences(explanation: Explanation) -> dict[str, str]:
    """Return a sentence or two for each part that the explanation has, in the order to read."""
    sentences = {
        "members": _members(explanation),
        "traits": _traits(explanation),
        "rule": explanation["rule"] and _rule(explanation["rule"], explanation["edges"]),
        "records": explanation["records"] and _records(explanation["records"]),
        "chance": explanation["chance"] and _chance(explanation["chance"], explanation["warnings"]),
        "note": explanation["note"],
    }
    return {part: sentence for part, sentence in sentences.items() if sentence}


def telling_traits(explanation: Explanation, most: int = 8) -> list[Row]:
    """Return the traits that chance would hardly give, each kind's strongest first, for a table."""
    kinds = ["attribute", "label", "layer"]
    if [row["label"] for row in explanation["labels"]] == [
        row["layer"] for row in explanation["layers"]
    ]:
        kinds.pop()  # the graph has only one of the two, which stands in for the other
    ranked = [
        (place, _trait_row(kind, row))
        for kind in kinds
        for place, row in enumerate(explanation[f"{kind}s"])
        if row["p_value"] <= SURPRISING
    ]
    shown = sorted(ranked, key=lambda each: each[0])[:most]
    return [row for place, row in ranked if (place, row) in shown]


def _trait_row(kind: str, row: Row) -> Row:
    unit = "nodes" if kind == "attribute" else "edges"
    return {
        "trait": f"{row[kind]} {row['value']}" if kind == "attribute" else f"{kind} {row[kind]}",
        "here": f"{percent(row['share'])} of {unit}",
        "in the graph": percent(row["share"] / row["lift"]),
    }


def percent(share: float) -> str:
    """Never round to all or to none what is not."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.{int(0 < share < 0.01)}%}"


def cost_sentence(seconds_each: float, at_least: bool) -> str:
    def cost(trials: int) -> str:
        seconds = trials * seconds_each
        amount = f"{seconds:.0f} seconds" if seconds < 120 else f"{seconds / 60:,.0f} minutes"
        return f"{'over' if at_least else 'about'} {amount}"

    return (
        f"There is no test against chance, since not even {FEWEST_TRIALS} trials fit in "
        f"{TRIAL_SECONDS} seconds. --trials {FEWEST_TRIALS} would take {cost(FEWEST_TRIALS)}, and "
        f"--trials 99 {cost(99)}."
    )


def _members(explanation: Explanation) -> str:
    size = f"{counted(explanation['nodes'], 'node')} and {counted(explanation['edges'], 'edge')}"
    parts = "one piece" if explanation["parts"] == 1 else f"{explanation['parts']:,} separate parts"
    central = [f"{row['node']} ({row['degree']:,})" for row in explanation["central"][:5]]
    return (
        f"Solution {explanation['solution']:,} of run {explanation['run']} has {size}, in {parts}. "
        f"The members with the most edges in it are {listed(central)}."
    )


def _traits(explanation: Explanation) -> str | None:
    if telling_traits(explanation):
        return "These set it apart from the rest of the graph:"
    if explanation["rule"] or explanation["attributes"]:
        names = [row["label"] for row in explanation["labels"][:3]]
        nearest = f" The nearest to it: {listed(names)}." * bool(names)
        return f"No label, layer or attribute is commoner in it than chance allows.{nearest}"
    return None


def _rule(rule: Row, edges: int) -> str:
    labelled = f"edges labelled {listed(rule['labels'], rule['operator'])}"
    if not rule["misses"] and not rule["adds"]:
        return f"It is exactly the {labelled}."
    misses = f"miss {rule['misses']:,} of its {edges:,}" if rule["misses"] else "cover all of it"
    adds = f"add {rule['adds']:,} from outside" if rule["adds"] else "add none from outside"
    if min(rule["precision"], rule["recall"]) >= 0.7:
        return f"It is roughly the {labelled}, which {misses} and {adds}."
    return (
        f"No short rule of labels describes it. The nearest, the {labelled}, {misses} and {adds}."
    )


def _records(records: Row) -> str:
    if records["count"] == 1:
        return "It rests on a single record:"
    return (
        f"It rests on {records['count']:,} records, of which the largest gives "
        f"{percent(records['largest_share'])} of its edges:"
    )


def _chance(chance: Row, warnings: list[Row]) -> str:
    trials, as_good, p_value = chance["trials"], chance["as_good"], chance["p_value"]
    if p_value <= SURPRISING and any(each["kind"] == "one-record" for each in warnings):
        verdict = "It beats chance, but so would any one large record."
    elif p_value <= SURPRISING:
        verdict = "Chance is unlikely to give this."
    elif trials < FEWEST_TRIALS and not as_good:
        verdict = f"It takes {FEWEST_TRIALS} trials to rule chance out."
    else:
        verdict = "Chance could well give this."
    close = p_value <= SURPRISING and 0 < 0.9 * chance["observed"] <= chance["mean"]
    return (
        f"{verdict} Its {chance['measure']} is {chance['observed']:.4g}. On {trials:,} "
        f"{_NULLS[chance['null']]}, the same search reached {chance['mean']:.4g} on average, and "
        f"did as well {'in none' if not as_good else f'in {as_good:,}'} (p = {p_value:.2g})."
        f"{' The margin is small, though.' * close}"
    )
