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
_NUMBERS = {"INTEGER", "NUMERIC"}


@dataclass
class Statement:
    """Names, in lower case. The `computed` columns are ordered, or used as numbers would be."""

    tables: set[str] = field(default_factory=set)
    own_tables: set[str] = field(default_factory=set)  # those that WITH makes
    columns: set[str] = field(default_factory=set)
    computed: set[str] = field(default_factory=set)


def parse_statement(db: Connection, sql: str) -> Statement:
    if not sql.isascii() and sql.encode(errors="replace").decode() != sql:
        raise DensegraphError("--query is not valid UTF-8.")
    tree = json.loads(scalar(db, "SELECT json_serialize_sql(?, skip_empty := true)", sql))
    if tree.get("error_type") == "parser":
        raise DensegraphError(f"--query cannot be read: {tree['error_message']}.")
    if len(tree.get("statements", [])) != 1:
        raise DensegraphError("--query must be exactly one SELECT.")
    found, of_text = Statement(), {"||", "concat", *column(db, _TEXT_FUNCTIONS)}
    aliases: set[tuple[str, str]] = set()

    def visit(node: Any, computes: bool) -> None:
        if isinstance(node, dict):
            if node.get("type") == "BASE_TABLE":
                found.tables.add(node["table_name"].lower())
            made = node.get("cte_map", {}).get("map", [])
            found.own_tables.update(each["key"].lower() for each in made)
            found.columns.update(name.lower() for name in node.get("using_columns", []))
            if node.get("class") == "COLUMN_REF":
                name = node["column_names"][-1].lower()
                found.columns.add(name)
                found.computed.update([name] * computes)
                aliases.add((node.get("alias", name).lower(), name))
            computes = _computes(node, of_text, computes)
        for child in _children(node):
            visit(child, computes)

    visit(tree, False)
    while more := {name for alias, name in aliases if alias in found.computed} - found.computed:
        found.computed |= more
    return found


def _children(node: Any) -> list[Any]:
    return list(node.values()) if isinstance(node, dict) else node if type(node) is list else []


def _computes(node: dict[str, Any], of_text: set[str], inherited: bool) -> bool:
    """Tell whether the columns directly under this part of the query are used as numbers."""
    if "function_name" in node:
        return node["function_name"].lower() not in of_text
    if node.get("class") in ("COMPARISON", "BETWEEN", "OPERATOR"):
        operands = [*node.get("children", []), node.get("left", {}), node.get("right", {})]
        kinds = {each.get("literal", {}).get("kind") for each in operands}
        return any(word in node["type"] for word in _ORDERING) or bool(kinds & _NUMBERS)
    if "select_list" in node or node.get("class") == "CAST":
        return False
    return inherited or "null_order" in node
