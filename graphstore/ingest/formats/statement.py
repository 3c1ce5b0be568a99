"""What a `--query` asks of its tables, as DuckDB's parser sees it."""

import json
from dataclasses import dataclass, field
from typing import Any

from ...db.sql import Connection, column, scalar
from ...model.errors import DensegraphError

_TEXT_FUNCTIONS = """
    SELECT function_name FROM duckdb_functions() WHERE function_type = 'scalar'
    GROUP BY ALL HAVING bool_or(parameter_types[1] = 'VARCHAR')
"""
_ORDERING = ("LESSTHAN", "GREATERTHAN", "BETWEEN")
_OPERANDS = ("left", "right", "lower", "upper")
_PICKING = {"min", "max", "least", "greatest", "first_value", "last_value", "lag", "lead"}
_NUMBERS = {"INTEGER", "NUMERIC"}


@dataclass
class Statement:
    """The tables and columns that a query names, in lower case, and how it uses the columns.

    `computed` columns are sorted, compared by order or `counted`. `counted` ones are compared with
    a number or passed to a function such as `sum`. `textual` ones are used as text.
    """

    tables: set[str] = field(default_factory=set)
    own_tables: set[str] = field(default_factory=set)  # those that WITH makes
    columns: set[str] = field(default_factory=set)
    computed: set[str] = field(default_factory=set)
    counted: set[str] = field(default_factory=set)
    textual: set[str] = field(default_factory=set)
    aliases: set[tuple[str, str]] = field(default_factory=set)  # (alias, column)
    orders_unnamed: bool = False  # by position or by ALL, so that any column may be meant


def parse_statement(db: Connection, sql: str) -> Statement:
    if not sql.isascii() and sql.encode(errors="replace").decode() != sql:
        raise DensegraphError("--query is not valid UTF-8.")
    tree = json.loads(scalar(db, "SELECT json_serialize_sql(?, skip_empty := true)", sql))
    if tree.get("error_type") == "parser":
        raise DensegraphError(f"--query cannot be read: {tree['error_message']}.")
    if len(tree.get("statements", [])) != 1:
        raise DensegraphError("--query must be exactly one SELECT.")
    found, of_text = Statement(), {"||", "concat", *column(db, _TEXT_FUNCTIONS)}

    def visit(node: Any, use: set[str] | None) -> None:
        if isinstance(node, dict):
            if node.get("type") == "BASE_TABLE":
                found.tables.add(node["table_name"].lower())
            made = node.get("cte_map", {}).get("map", [])
            found.own_tables.update(each["key"].lower() for each in made)
            found.columns.update(name.lower() for name in node.get("using_columns", []))
            if "null_order" in node and node["expression"]["class"] != "COLUMN_REF":
                found.orders_unnamed |= node["expression"]["class"] != "FUNCTION"
            found.orders_unnamed |= bool(node.get("column_name_alias") or node.get("aliases"))
            if node.get("class") == "COLUMN_REF":
                found.columns.add(name := node["column_names"][-1].lower())
                found.aliases.add((node.get("alias", name).lower(), name))
                if use is not None:
                    use.add(name)
            use = _use_below(node, found, of_text, use)
        for child in _children(node):
            visit(child, use)

    visit(tree, None)
    for names in (found.counted, found.computed, found.textual):
        while more := {name for alias, name in found.aliases if alias in names} - names:
            names |= more
    found.computed |= found.counted
    return found


def _children(node: Any) -> list[Any]:
    return list(node.values()) if isinstance(node, dict) else node if type(node) is list else []


def _use_below(
    node: dict[str, Any], found: Statement, of_text: set[str], inherited: set[str] | None
) -> set[str] | None:
    """Return the set of `found` that takes the columns directly under this part of the query."""
    if "function_name" in node:
        if (name := node["function_name"].lower()) in of_text:
            return found.textual
        return found.computed if name in _PICKING else found.counted
    if node.get("class") in ("COMPARISON", "BETWEEN", "OPERATOR"):
        operands = [*node.get("children", []), *(node.get(key, {}) for key in _OPERANDS)]
        kinds = {each.get("literal", {}).get("kind") for each in operands}
        if kinds & _NUMBERS:
            return found.counted
        if any(word in node["type"] for word in _ORDERING):
            return found.computed
        return found.textual if kinds - {None} else None
    if "select_list" in node or node.get("class") == "CAST":
        return None
    return found.computed if inherited is None and "null_order" in node else inherited
