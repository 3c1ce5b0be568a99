"""GMT, the gene sets of MSigDB and Enrichr: a name, a description, then genes, parted by tabs."""

import re

import pyarrow as pa

from ..files import File
from ..files.decoding import opening
from ..sheet import Context, Sheet
from ..values.cells import Lists


def is_gmt(file: File) -> bool:
    """Recognize GMT by its content: rows of many lengths, whose second cells are URLs or empty."""
    rows = [line.rstrip().split("\t") for line in opening(file).split("\n")[:-1][:100]]
    described = all(len(row) > 2 and re.fullmatch(r"(https?://\S+)?", row[1]) for row in rows)
    return described and len(set(map(len, rows))) > 2 and max(map(len, rows)) > 9


def read_gmt(file: File, context: Context) -> Sheet:
    sheet, lines = context.open_lines(file, comment="#")
    rows = []
    for number, line in lines:
        name, *rest = (cell.strip().strip('"') for cell in line.split("\t"))
        if not rest and (len(line.split()) > 2 or re.search("[,;].*[,;]", line)):
            raise sheet.error_on_line(
                number, "expected a name, a description and genes, with tabs."
            )
        # Enrichr writes a gene's degree of membership after a comma.
        genes = [re.sub(r",-?\d+\.\d+$", "", gene) for gene in rest[1:] if gene]
        rows.append({"set": [name], "description": "".join(rest[:1]), "genes": genes})
    if all(len(row["genes"]) < 2 for row in rows):  # some programs put a set in one cell
        for row in rows:
            row["genes"] = re.findall(r"[^\s,;]+", "".join(row["genes"]))
    others = {gene for row in rows for gene in row["genes"]} - {row["set"][0] for row in rows}
    if 2 * sum(row["description"] in others for row in rows) > len(rows):
        sheet.note("its second cells look like genes, but in GMT they are descriptions.")
    sheet.fill(rows, [number for number, _ in lines])
    sheet.roles = {"members": ["genes"], "label": ["set"]}
    sheet.caption = "set"
    return sheet


def as_annotations(sets: Sheet) -> Sheet:
    """Turn gene sets into a table of nodes, with a row for each gene and set."""
    genes, names = Lists.of(sets.cells["genes"]), sets.cells["set"]  # lists of one, never split
    cells = pa.table({"id": genes.names.take(genes.codes), "set": names.take(genes.rows())})
    return Sheet(sets.origin, cells, notes=sets.notes)
