"""Say how the input was read, and what became of every row."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from ...model.errors import DensegraphError
from ...model.wording import counted
from ..sheet import Roles, Sheet
from .amounts import AMOUNT_COLUMNS
from .graph import Tally


@dataclass
class Summary:
    """The counts of an ingest. rows + extra_pairs = distinct + merged + self_loops + skipped."""

    rows: int = 0
    records: int = 0
    node_count: int = 0  # the most that any input says it has
    lists_nodes: bool = False
    skipped: Counter[str] = field(default_factory=Counter)
    other_lines: Counter[str] = field(default_factory=Counter)
    inputs: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add_input(self, sheet: Sheet, roles: Roles) -> None:
        """Count an input's rows. Call it before making records, which adds to `sheet.skipped`."""
        rows = sheet.cells.num_rows + sheet.skipped.total()
        used = {name for names in roles.values() for name in names}
        used |= AMOUNT_COLUMNS if sheet.is_export else set()
        unused = [name for name in sheet.cells.column_names if name not in used]
        reading = {"rows": rows, "columns": roles, "unused": unused}
        self.inputs.append(sheet.how_read() | reading)
        self.rows += rows

    def add_outcome(self, sheet: Sheet, records: int) -> None:
        self.records += records
        self.node_count = max(self.node_count, sheet.node_count or 0)
        self.lists_nodes |= bool(sheet.nodes.listed or sheet.node_count)
        self.skipped += sheet.skipped
        self.other_lines += sheet.other_lines
        self.notes += sheet.notes

    def finish(self, tally: Tally, nodes: int) -> dict[str, Any]:
        """Return the summary as JSON, or refuse input that gave no edge."""
        skipped = dict(sorted((self.skipped + tally.skipped).items()))
        if not tally.distinct:
            raise self._no_edges(+Counter({"self-loop": tally.self_loops, **skipped}))
        isolated = max(len(tally.isolated), self.node_count - nodes)
        if isolated and self.lists_nodes:
            such = "".join(f", such as {name!r:.60}" for name in tally.isolated[:1].to_pylist())
            self.notes.append(f"Left out for having no edge: {counted(isolated, 'node')}{such}.")
        if tally.stored:
            self.notes.append(
                f"{tally.stored:,} of the {counted(tally.distinct, 'pair')} are edges of the graph "
                "already, and the new rows are merged into those."
            )
        if tally.mirrored:
            self.notes.append(
                "Nearly every pair is listed once in each direction, so its weight counts twice. "
                "To count it once, add --merge max."
            )
        return {
            "rows": self.rows,
            "extra_pairs": self.records + self.skipped.total() - self.rows,
            "distinct": tally.distinct,
            "merged": tally.merged,
            "self_loops": tally.self_loops,
            "skipped": skipped,
            "isolated_nodes": isolated,
            "other_lines": dict(sorted(self.other_lines.items())),
            "inputs": self.inputs,
            "notes": self._notes_once(),
        }

    def _notes_once(self) -> list[str]:
        """Give a note that holds for several inputs once, for the first of them."""
        origins, alike = {each["input"] for each in self.inputs}, defaultdict(list)
        for note in dict.fromkeys(self.notes):
            origin, _, remark = note.partition(": ")
            # Counts and places differ from file to file, and advice names the file's own table.
            alike[re.sub(r"\d[\d,]*|--query .*", "", remark) if origin in origins else note].append(
                note
            )
        notes = []
        for first, *others in alike.values():
            inputs = {note.partition(": ")[0] for note in others} - {first.partition(": ")[0]}
            more = f" (and likewise {counted(len(inputs), 'more input')}): "
            notes += [first.replace(": ", more, 1)] if inputs else [first, *others]
        return notes

    def _no_edges(self, fates: Counter[str]) -> DensegraphError:
        name = self.inputs[0]["input"] if len(self.inputs) == 1 else "The input"
        reasons = ", ".join(f"{reason}: {count:,}" for reason, count in fates.items())
        why = f"every row was left out ({reasons})" if fates else "it has no rows"
        if "self-loop" in fates and (roles := self.inputs[0]["columns"]).get("source"):
            why += f". The ends were read from {roles['source'][0]!r} and {roles['target'][0]!r}"
        return DensegraphError(f"{name} gives no edges, so the graph would be empty: {why}.")
