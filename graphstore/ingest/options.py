"""Every option of reading, declared once. Importing this module loads nothing heavy."""

from ..model.parameters import Parameter
from .known_formats import FORMATS

OPTIONS: tuple[Parameter, ...] = (
    Parameter(
        "format",
        "text",
        f"The format, where the file does not show it: {', '.join(FORMATS)}.",
        choices=tuple(FORMATS),
    ),
    Parameter("query", "text", "SQL whose rows to read. Each file is a table, named by its stem."),
    Parameter("source", "text", "The column of an edge's one end."),
    Parameter("target", "text", "The column of an edge's other end."),
    Parameter("label", "text", "A column of labels; _ for none.", many=True),
    Parameter("layer", "text", "A column of layers; _ for none.", many=True),
    Parameter("weight", "text", "The column of weights; _ for none."),
    Parameter("time", "text", "The column of times, which are kept for each row; _ for none."),
    Parameter("directed", "flag", "Keep each row's direction, from its source to its target."),
    Parameter("columns", "text", "The columns by position, such as label,_,source,_,target."),
    Parameter("two_mode", "flag", "Keep sources apart from targets that have the same ids."),
    Parameter("no_header", "flag", "Take the first row as data, though it looks like a header."),
    Parameter(
        "lowercase", "flag", "Write nodes and labels in lower case, so that case is ignored."
    ),
    Parameter("skip", "integer", "Lines to pass over at the top.", minimum=0),
    Parameter("label_separator", "text", "What parts several labels or layers in a cell, or none."),
    Parameter("target_separator", "text", "What parts several targets in a cell, or none."),
    Parameter(
        "layer_columns",
        "text",
        "Columns that are each a layer, holding the rows where they are not 0 or empty.",
        many=True,
    ),
    Parameter("bucket", "text", "A layer's span: hour, day, week, month, year, 15min, a number."),
    Parameter("time_format", "text", "How dates are written: dmy, mdy, or like %d%b%Y."),
    Parameter("min_weight", "number", "Leave out records that weigh less."),
    Parameter(
        "merge",
        "text",
        "How the weights of repeated pairs combine: sum, unless this says mean, max or min.",
        choices=("sum", "mean", "max", "min"),
    ),
    Parameter("members", "text", "A column of lists, such as authors: joins every pair in each."),
    Parameter("member_separator", "text", "What parts the members, such as ';'."),
    Parameter("group", "text", "With one row to a membership: the column of groups, as boards."),
    Parameter("member", "text", "The column of their members: joins every pair in each group."),
    Parameter("max_members", "integer", "Leave out larger lists or groups.", minimum=2),
    Parameter("fractional", "flag", "Let each pair of a list or group of n weigh 1/(n - 1)."),
    Parameter("text", "text", "A column of text, whose stemmed words become labels."),
    Parameter("hashtags", "flag", "Take the hashtags of --text as labels, in place of its words."),
    Parameter("min_records", "integer", "Leave out edges with fewer records.", minimum=1),
    Parameter(
        "min_label_share",
        "number",
        "Leave out labels on a smaller share of the edges (with --members, of the rows), "
        "and edges that then have none.",
        minimum=0,
        maximum=1,
    ),
    Parameter("nodes", "file", "A table of nodes (an id, a name, attributes), or a GMT file."),
    Parameter("attribute_separator", "text", "What parts several values in --nodes, or none."),
    Parameter("separator", "text", "What parts the columns, such as ';', tab or space."),
    Parameter("decimal", "text", "The decimal mark of weights.", choices=(".", ",")),
    Parameter("encoding", "text", "The text's encoding, such as cp1250."),
    Parameter("sheet", "text", "The sheet, table or variable to read, by name or number."),
)
