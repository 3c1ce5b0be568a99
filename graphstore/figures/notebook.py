"""Dictionaries that show themselves in a notebook. Importing this module loads nothing heavy."""

from typing import Any, cast


class IngestSummary(dict[str, Any]):
    def _repr_html_(self) -> str:
        return _cell(summary=self)


class Explanation(dict[str, Any]):
    def _repr_html_(self) -> str:
        from .pictures import draw_chance

        return _cell(explanation=self, chance=self["chance"] and draw_chance(cast(Any, self)))


def _cell(**values: Any) -> str:
    from .markup import environment

    return environment().get_template("cell.html").render(values)
