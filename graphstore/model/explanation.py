"""The parameters and result of `explain`, and its wording for readers who know no statistics."""

import math
from datetime import datetime
from math import isclose
from statistics import fmean
from typing import Any, NotRequired, TypedDict

from .parameters import Parameter
from .times import shown
from .wording import counted, listed, number

Row = dict[str, Any]  # not imported from rows.py, since loading Arrow would slow `--help`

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


class Explanation(TypedDict):
    """What `explain` gives for one solution. docs/explain.md describes each part."""

    run: int
    solution: int
    nodes: int
    edges: int
    parts: int
    central: list[Row]
    labels: list[Row]
    layers: list[Row]
    attributes: list[Row]
    rule: Row | None
    records: Row | None
    warnings: list[Row]
    chance: Row | None
    note: str | None
    # An explanation that release 1.1 stored lacks these.
    name: NotRequired[str | None]
    tags: NotRequired[list[str]]
    direction: NotRequired[Row | None]
    time: NotRequired[Row | None]
    layer_densities: NotRequired[list[Row] | None]


def explanation_sentences(explanation: Explanation) -> dict[str, str]:
    """Return a sentence or two for each part that the explanation has, in the order to read."""
    sentences = {
        "members": _members(explanation),
        "traits": _traits(explanation),
        "rule": explanation["rule"] and _rule(explanation["rule"], explanation),
        "direction": (direction := explanation.get("direction")) and _direction(direction),
        "time": (time := explanation.get("time")) and period_sentence(time),
        "densities": (densities := explanation.get("layer_densities")) and _densities(densities),
        "records": explanation["records"] and _records(explanation["records"]),
        "chance": explanation["chance"] and _chance(explanation["chance"], explanation["warnings"]),
        "note": explanation["note"],
    }
    if densities:  # which say more about a contrast than its commonest layers do
        sentences["rule"] = None
        sentences["traits"] = sentences["traits"] if telling_traits(explanation) else None
    return {part: sentence for part, sentence in sentences.items() if sentence}


def telling_traits(explanation: Explanation, most: int = 8) -> list[Row]:
    """Return table rows for the significant traits (p ≤ 0.05), each kind's strongest first."""
    kinds = {"attribute": explanation["attributes"]}
    # Where the graph has only labels or only layers, they stand in for the other.
    if "labels" in (tags := explanation.get("tags", ["labels"])):
        kinds["label"] = explanation["labels"]
    is_apart = [row["label"] for row in explanation["labels"]] != [
        row["layer"] for row in explanation["layers"]
    ]
    if ("layers" in tags or is_apart) and not explanation.get("layer_densities"):
        kinds["layer"] = explanation["layers"]
    ranked = [
        (place, _trait_row(kind, row))
        for kind, rows in kinds.items()
        for place, row in enumerate(rows)
        if row["p_value"] <= SURPRISING
    ]
    first = sorted(ranked, key=lambda each: each[0])[:most]
    return [row for place, row in ranked if (place, row) in first]


def _trait_row(kind: str, row: Row) -> Row:
    unit = "nodes" if kind == "attribute" else "edges"
    return {
        "trait": f"{row[kind]} {row['value']}"
        if kind == "attribute"
        else f"{kind} {row.get('display', row[kind])}",
        "here": f"{percent(row['share'])} of {unit}",
        "in the graph": percent(row["share"] / row["lift"]),
    }


def percent(share: float) -> str:
    """Format a share as a percentage, without ever rounding it to 0% or 100%."""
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
        names = [row.get("display", row["label"]) for row in explanation["labels"][:3]]
        nearest = f" The nearest to it: {listed(names)}." if names else ""
        return f"No label, layer or attribute is commoner in it than chance allows.{nearest}"
    return None


def _rule(rule: Row, explanation: Explanation) -> str:
    edges, are_layers = explanation["edges"], explanation.get("tags") == ["layers"]
    names = listed(rule.get("display", rule["labels"]), rule["operator"])
    labelled = f"edges in {names}" if are_layers else f"edges labelled {names}"
    if not rule["misses"] and not rule["adds"]:
        return f"It is exactly the {labelled}."
    misses = f"miss {rule['misses']:,} of its {edges:,}" if rule["misses"] else "cover all of it"
    adds = f"add {rule['adds']:,} from outside" if rule["adds"] else "add none from outside"
    if min(rule["precision"], rule["recall"]) >= 0.7:
        return f"It is roughly the {labelled}, which {misses} and {adds}."
    kind = "layers" if are_layers else "labels"
    return (
        f"No short rule of {kind} describes it. The nearest, the {labelled}, {misses} and {adds}."
    )


def _direction(direction: Row) -> str:
    sentences = [
        f"Those who mostly {verb}: {listed([row['node'] for row in rows], most=99)}."
        for verb, key in (("give", "givers"), ("receive", "receivers"))
        if (rows := direction[key][:5])
    ] or ["Its members give about as much as they receive."]

    def amount(place: str) -> str:
        arcs, weight = direction[f"arcs_{place}"], direction[f"weight_{place}"]
        return f"{counted(arcs, 'arc')} of weight {number(weight)}" if arcs else "nothing"

    inside, outside = amount("inside"), amount("from_outside")
    return " ".join(
        [*sentences, f"It has {inside} inside, and its members get {outside} from outside."]
    )


def period_sentence(time: Row) -> str:
    events = counted(time["events"], "event")
    if time["first"] == time["last"]:
        return f"It has {events}, on {shown(time['first'])}."
    start, end = (datetime.fromisoformat(time[key]) for key in ("busiest_from", "busiest_to"))
    hours = (end - start).total_seconds() / 3600
    size, unit = (1, "hour") if hours <= 48 else (24, "day") if hours < 24 * 730 else (8784, "year")
    within = f"within {counted(math.ceil(hours / size), unit)}, from {shown(start)} to {shown(end)}"
    return (
        f"Its {events} run from {shown(time['first'])} to {shown(time['last'])}. "
        f"Four fifths of them fall {within if hours else f'on {shown(start)}'}."
    )


def _densities(rows: list[Row]) -> str:
    def summary(side: str, which: str) -> str:
        values = [row["density"] for row in rows if row["set"] == side]
        spread = f" (from {min(values):.3g} to {max(values):.3g})" if len(values) > 1 else ""
        return (
            f"{fmean(values):.3g}{spread} in the {counted(len(values), 'layer')} of the {which} set"
        )

    return f"Its mean density is {summary('layer', 'first')}, and {summary('against', 'second')}."


def _records(records: Row) -> str:
    if records["count"] == 1:
        return "It rests on a single record:"
    return (
        f"It rests on {records['count']:,} records, of which the largest gives "
        f"{percent(records['largest_share'])} of its edges:"
    )


def verdict(chance: Row, warnings: list[Row]) -> str:
    """Say whether chance would give a solution. In a ranked list, its rank counts too."""
    if chance.get("outdated"):
        return (
            "This test is by release 1.1, whose random graphs did not suit this data. Test again."
        )
    rate = chance.get("false_discovery_rate")
    if min(chance["p_value"], 1 if rate is None else rate) <= SURPRISING:
        if any(each["kind"] == "one-record" for each in warnings):
            return "It beats chance, but it rests on one record."
        return "Chance is unlikely to give this."
    if chance["trials"] < FEWEST_TRIALS and not chance["as_good"]:
        return f"It takes {FEWEST_TRIALS} trials to rule chance out."
    return "Chance could well give this."


def _chance(chance: Row, warnings: list[Row]) -> str:
    as_good, p_value = chance["as_good"], chance["p_value"]
    sentences, test = [verdict(chance, warnings)], "On"
    if (rate := chance.get("false_discovery_rate")) is not None:
        sentences.append(f"Down to its rank, the false discovery rate is {percent(rate)}.")
        test = "A stricter test sets it against the best that chance gives: on"
    graphs, times = counted(chance["trials"], "random graph"), f"{as_good:,}" if as_good else "none"
    sentences.append(
        f"Its {chance['measure']} is {chance['observed']:.4g}. {test} {graphs}, the same search "
        f"reached {chance['mean']:.4g} on average, and did as well in {times} (p = {p_value:.2g})."
    )
    if p_value <= SURPRISING and 0 < 0.9 * chance["observed"] <= chance["mean"]:
        sentences.append("The margin is small, though.")
    values = [chance["observed"], *chance["values"]]
    if chance["trials"] >= FEWEST_TRIALS and isclose(min(values), max(values)):
        sentences.append("Every trial tied, so the measure does not depend on what was shuffled.")
    return " ".join([*sentences, chance.get("shuffled", "")]).strip()
