"""Decide which column plays which role: as the options say, else the format, else the headers."""

import re
import shlex

from ....model.errors import DensegraphError, suggest
from ....model.parameters import Params, as_list
from ...sheet import Roles, Sheet, header_key
from ...values.cells import (
    MISSING,
    YEAR,
    as_text,
    distinct,
    is_list,
    is_measure,
    is_number,
    pc,
    sample,
)
from . import vocabulary
from .ends import find_ends
from .headerless import are_bare, no_roles
from .judging import note_doubts, refuse_punctuation
from .known_exports import take_export
from .profiles import Profiles
from .readings import no_ends
from .vocabulary import ENDS, ROLES

UNUSED = "_"
_NEEDED_ROLES = {
    "bucket": "time",
    "directed": "source",
    "hashtags": "text",
    "member_separator": "members",
    "min_weight": "weight",
    "two_mode": "source",
}
_MOST_TIES = 40
# What Gephi writes in its column Type, in each of its languages.
_DIRECTED = (
    r"directed|orient[ée]e?|dirigid[ao]|direcionad[ao]|gerichte?t?|dirett[ao]|orientat[ao]?"
    r"|orientovan.|skierowan.|yönlü|irányított|(ориентир|направл|орієнт|спрям)\w+|有向的?|방향성?|موجهة?"
)
_DIRECTIONS = re.compile(
    rf"(un|on|in|ne|nie|не|(non?|não)[ -]?)?({_DIRECTED})|mixed|mutual|mixt[eao]|gemischt|yönsüz"
    r"|irányítatlan|[无無]向的?|무방향성?|混合的?"
)


def named_columns(options: Params) -> Roles:
    """Return the columns that the options name, by role."""
    given = {role: as_list(options[role]) for role in ROLES if options[role] is not None}
    if options["layer_columns"]:
        names = ",".join(options["layer_columns"]).split(",")
        given["layer_columns"] = [name for name in names if name.strip()]
    return given


def names_the_ends(columns: list[str], options: Params) -> bool:
    """Tell whether the options take the edges from these columns."""
    wanted = options["source"] or options["members"] or options["member"]
    return wanted is not None and header_key(wanted) in map(header_key, columns)


def choose_roles(sheet: Sheet, options: Params) -> Roles:
    """Return the columns of each role in use."""
    if not sheet.cells.num_rows and not sheet.skipped.total():
        raise sheet.error("there are no rows below the header, so the graph would be empty.")
    chosen = _by_position(sheet, options["columns"]) if options["columns"] else {}
    for role, names in named_columns(options).items():
        chosen[role] = [_find(sheet, name) for name in names if name != UNUSED]
    if "text" in chosen:
        chosen.setdefault("label", [])
    told = not chosen.keys().isdisjoint(ENDS)
    fixed = "source" in sheet.roles and not sheet.roles["source"][0].isdigit()  # by the format
    take_export(sheet, chosen, options)
    keeps_time = "time" in chosen | sheet.roles or options["bucket"] or options.get("adds_to_timed")
    columns = Profiles(sheet)
    # A guessed label or layer would cut each group in pieces.
    if not options["columns"] and not chosen.keys() & {"group", "member"}:
        _complete(columns, chosen, by_time=options["bucket"] is not None)
    if not keeps_time and (times := chosen.pop("time", None)):
        sheet.note(
            f"to keep the times in column {times[0]!r}, add --time {shlex.quote(times[0])}; to "
            f"make layers of them too, add, say, --bucket {_likely_bucket(columns, times)}."
        )
    roles = {role: names for role, names in chosen.items() if names}
    if "source" in roles and "Type" in sheet.plain_columns() and not options["directed"]:
        kinds = {each.lower() for each in distinct(sheet.cells["Type"])[1].to_pylist()}
        if all(map(_DIRECTIONS.fullmatch, kinds)):
            sheet.declare_direction(bool(re.fullmatch(_DIRECTED, each)) for each in kinds)
    _check(columns, roles, options)
    if twice := vocabulary.repeated(sheet.cells.column_names):
        sheet.note("the column name {!r} repeats. Its second column goes by {!r}.".format(*twice))
    if "source" in roles and not fixed:
        pair = roles["source"][0], roles["target"][0]
        if not told:
            refuse_punctuation(columns, pair)
        note_doubts(columns, pair, not told, options["two_mode"] or options["directed"])
        is_settled = (
            options["directed"]
            or options["two_mode"]
            or sheet.known_export
            or sheet.defaults.get("directed")
        )
        if not is_settled and vocabulary.suggest_direction(pair, sheet.cells.column_names):
            sheet.note(f"to keep the direction from {pair[0]!r} to {pair[1]!r}, add --directed.")
    if (
        not roles.keys() & {"weight", "layer_columns", "members", "group"}
        and not sheet.known_export
        and not options["columns"]
        and not options["weight"]
    ):
        _note_absent_ties(sheet, roles)
    return {role: roles[role] for role in (*ROLES, "layer_columns") if role in roles}


def _likely_bucket(columns: Profiles, times: list[str]) -> str:
    """Suggest a --bucket: `year` for years, `1` for other numbers below 10,000, and else `day`."""
    values = {value for name in times for value in columns[name].values}
    if not values or not all(re.fullmatch(r"-?\d{1,4}(\.\d*)?", value) for value in values):
        return "day"
    return "year" if all(re.fullmatch(rf"{YEAR}(\.0)?", value) for value in values) else "1"


def _by_position(sheet: Sheet, columns: str) -> Roles:
    wanted = [role.strip().lower() for role in columns.split(",")]
    if any(role not in (UNUSED, "") for role in wanted[sheet.cells.num_columns :]):
        raise sheet.error(
            f"--columns names {len(wanted)} columns, but there are {sheet.cells.num_columns}. "
            "If they are parted by something unusual, add --separator."
        )
    roles: Roles = {}
    for given, column in zip(wanted, sheet.cells.column_names, strict=False):
        role = given if given in ROLES else given.removesuffix("s")
        if role in ROLES:
            roles.setdefault(role, []).append(column)
        elif given not in (UNUSED, ""):
            raise DensegraphError(
                f"--columns has no role {given!r}. {suggest(given, [*ROLES, UNUSED])}"
            )
    return roles


def _find(sheet: Sheet, name: str) -> str:
    columns = sheet.cells.column_names
    if name in columns:
        return name
    for column in columns:
        if header_key(column) == header_key(name) != "":
            return column
    if re.fullmatch("[0-9]{1,9}", name) and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    raise sheet.error(f"there is no column {name!r}. {suggest(name, columns)}")


def _complete(columns: Profiles, roles: Roles, by_time: bool) -> None:
    """Fill the roles that the options leave open."""
    sheet = columns.sheet

    def free() -> list[str]:
        taken = {name for names in roles.values() for name in names}
        return [name for name in sheet.cells.column_names if name not in taken]

    told = set(roles)
    # An option overrides the format's rival role: members against ends, and labels against text.
    rivals = {"members": "source", "source": "members", "target": "members", "text": "label"}
    for role, names in sheet.roles.items():
        if set(names) <= set(free()) and rivals.get(role) not in told:
            roles.setdefault(role, names)
    if roles.get("text"):
        roles.setdefault("label", [])
    lacking = "members" not in roles and not {"source", "target"} <= roles.keys()
    if lacking and not are_bare(sheet.cells.column_names):
        ends = find_ends(columns, [*roles.get("source", []), *roles.get("target", [])], free())
        for role in ("source", "target"):
            if role not in roles and (left := [name for name in ends if name in free()]):
                roles[role] = left[:1]
    if "layer" not in roles and (layers := _layers_of_ends(sheet, free())):
        roles["layer"] = layers
    for role in vocabulary.ROLE_NAMES:
        fitting = [name for name in vocabulary.candidates(role, free()) if _fits(sheet, role, name)]
        roles.setdefault(role, fitting[:1])
    if by_time and "layer" not in told:  # times take the place of the file's own layers
        layers = roles.pop("layer")
        roles["label"] = roles["label"] or ([] if "label" in told else layers)


def _layers_of_ends(sheet: Sheet, free: list[str]) -> list[str]:
    """Return the two columns that give each end's layer, unless they hold flags or weights."""
    pair = vocabulary.paired_layers(free)
    if not pair or not all(map(sheet.is_plain, pair)):
        return []
    first, second = (sample(sheet, name) for name in pair)
    flags = {*first, *second} <= {"0", "1"} and first != second
    return [] if flags or any(map(is_measure, first + second)) else pair


def _fits(sheet: Sheet, role: str, name: str) -> bool:
    """Tell whether a column's values suit a role: a `value` may be text, a `Type` a direction."""
    column = sheet.cells[name]
    if is_list(column):
        return role in ("label", "layer")
    if not sheet.is_plain(name):
        return False
    values = {value.lower() for value in sample(sheet, name)}
    if role == "weight" and not header_key(name).startswith("weight"):
        return 2 * sum(map(is_number, values)) > len(values - set(MISSING))
    if role == "time" and values and all(re.fullmatch(r"\d\d?(:\d\d)+", each) for each in values):
        return False  # a time of day, whose date is in another column
    if (
        role == "label"
        and values
        and (all(map(_DIRECTIONS.fullmatch, values)) or values <= set(MISSING))
    ):
        return False
    return bool(values) or bool(pc.any(pc.match_substring_regex(as_text(column), r"\S")).as_py())


def _note_absent_ties(sheet: Sheet, roles: Roles) -> None:
    """Add a note if many rows have only 0 in unused columns, as surveys write for no tie."""
    used = {name for names in roles.values() for name in names}
    unused = [name for name in sheet.plain_columns() if name not in used]
    values = {name: sample(sheet, name) for name in unused[:_MOST_TIES]}
    ties = [name for name, own in values.items() if own and all(map(is_number, own))]
    untied = [set(row) == {"0"} for row in zip(*(values[name] for name in ties), strict=False)]
    if len(untied) / 4 < sum(untied) < len(untied):
        cure = f"--layer-columns {shlex.quote(','.join(ties))}"
        if len(ties) == 1:
            cure = f"--weight {shlex.quote(ties[0])} --min-weight 1e-9"
        sheet.note(f"every row was read as an edge. If 0 in {ties[0]!r} means none, add {cure}.")


def _check(columns: Profiles, roles: Roles, options: Params) -> None:
    sheet = columns.sheet
    for role in (*ENDS, "weight", "time"):
        if len(roles.get(role, [])) > 1:
            raise DensegraphError(f"--columns can have only one {role}.")
    ends = [role for role in ENDS if role in roles]
    if ends in (["group"], ["member"]):
        raise DensegraphError("--group and --member need each other. Give both.")
    if ends in ([], ["source"], ["target"]):
        if options["columns"]:
            raise DensegraphError("--columns needs a source and a target, or members.")
        bare = are_bare(sheet.cells.column_names)
        raise no_roles(columns) if bare else no_ends(columns, {end: roles[end][0] for end in ends})
    if ends not in (["source", "target"], ["members"], ["group", "member"]):
        raise DensegraphError(
            "Give either --members, or --source and --target, or --group and --member."
        )
    if len(ends) == 2 and roles[ends[0]] == roles[ends[1]]:
        raise DensegraphError("--{} and --{} name the same column.".format(*ends))
    for option, role in _NEEDED_ROLES.items():
        if options[option] is not None and options[option] is not False and role not in roles:
            raise sheet.error(
                f"--{option.replace('_', '-')} needs a column. Name it with --{role}."
            )
