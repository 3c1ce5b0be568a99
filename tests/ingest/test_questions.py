"""Readings are judged by their graphs, and each one that is offered gives what it promises."""

import pickle
import random
import shlex

import pandas as pd
import pytest

from densegraph.graphstore.ingest.preview import preview_table
from densegraph.graphstore.model.question import ColumnsQuestion

from support import zipped

PEOPLE = [one + two for one in ("Al", "Bo", "Cy", "Di", "Ed", "Fay") for two in "ran"]


def table(header, form, count=120):
    """`a` and `b` are people, `u` and `v` their numbers, and `x` and `y` numbers of no meaning."""
    draw = random.Random(1)
    lines = [header] * bool(header)
    for row in range(count):
        u, v = draw.sample(range(len(PEOPLE)), 2)
        x, y = draw.randrange(9), draw.randrange(9)
        cells = {"a": PEOPLE[u], "b": PEOPLE[v], "u": u + 700, "v": v + 700, "x": x, "y": y}
        cells |= {"row": row, "later": row + x, "town_a": u % 9, "town_b": v % 9}
        lines.append(form.format(**cells, bit=x % 2, other_bit=y % 2))
    return "\n".join(lines) + "\n"


@pytest.fixture
def question(read):
    def question(*file, **options):
        with pytest.raises(ColumnsQuestion) as caught:
            read(*file, **options)
        return caught.value

    return question


ASKED = [
    (
        "lender,borrower,comment",
        "{a},{b},for the roof of {row}",
        "--source lender --target borrower",
    ),
    (
        "ref,ACCT,CPTY_ACCT,start,end",
        "{row},{u},{v},{row},{later}",
        "--source ACCT --target CPTY_ACCT",
    ),
    ("start,end,who,whom", "{row},{row},{a},{b}", "--source who --target whom"),
    ("first,second,role A,role B", "{a},{b},r{bit},r{other_bit}", "--source first --target second"),
    ("first,second,kind,part", "{a},{b},bait,prey{bit}", "--source first --target second"),
    ("donor,city,grantee,city", "{a},c{town_a},{b},c{town_b}", "--source donor --target grantee"),
    (
        "hour,payerId,old,payeeId,isFraud",
        "{x},C{row},{y}.5,M{v},{bit}",
        "--source payerId --target payeeId",
    ),
    (
        "id,thread,user,to_whom,like_count,reply_count",
        "9{row},9{x},{a},{b},{x},{y}",
        "--source user --target to_whom",
    ),
    (
        "DOI,AuthorNames,Refs,Venue",
        "d{row},{a};{b},e{x};e{y},v{x}",
        "--members AuthorNames --member-separator ';'",
    ),
    ("title,authors", 't{row},"{a}, {b} and Cy"', "--members authors --member-separator ,"),
    ("", "{row} {u} {v} c{bit} c{other_bit}", "--columns time,source,target"),
    ("", "{a},item{u},{x}.0,13000{u}{v:02}", "--columns source,target,weight"),
    ("", "{a}\tlikes{bit}\t{b}", "--columns source,label,target"),
    (",0,1,2", "{row},{a},likes{bit},{b}", "--columns _,source,label,target"),
]


@pytest.mark.parametrize(("header", "form", "best"), ASKED)
def test_the_likeliest_reading_comes_first_and_each_gives_its_sizes(
    read, question, header, form, best
):
    text = table(header, form)
    asked = question(text)
    readings = asked.table["readings"]
    assert readings[0]["flags"].startswith(best)
    for reading in readings:
        result = read(text, **reading["options"])
        if reading["nodes"] is None:  # a reading that takes the first row as data has no sizes
            continue
        assert (len(result.nodes), len(result.edges)) == (reading["nodes"], reading["edges"])
        assert reading["sample"].split(" – ")[0] in result.nodes
        assert f"{reading['flags']}\n      {reading['nodes']} nodes, " in str(asked)


def test_a_question_carries_its_table_between_processes(question):
    asked = pickle.loads(pickle.dumps(question("who,whom,why\nAl,Bo,x\nBo,Cy,y\nCy,Al,z\n")))
    assert asked.table["columns"] == ["who", "whom", "why"]
    assert asked.table["rows"][0] == ["Al", "Bo", "x"]
    assert asked.table["question"] in str(asked)


def test_an_end_that_was_named_keeps_its_place(question):
    text = table("who,whom,place,topic", "{a},{b},p{x},t{y}")
    assert question(text, target="who").table["readings"][0]["options"] == {
        "source": "whom",
        "target": "who",
    }


def test_a_preview_has_the_roles_or_else_the_question(write):
    table = preview_table(write("g.csv", "from,to,kind\na,b,x\n"))
    assert (table["roles"]["label"], table["rows"]) == (["kind"], [["a", "b", "x"]])
    assert (table["question"], table["readings"]) == (None, [])
    bare = write("g.txt", "a likes b\nb knows a\n")
    asked = preview_table(bare)
    assert (asked["columns"], asked["roles"]) == (["1", "2", "3"], {})
    assert preview_table(bare, asked["readings"][0]["options"])["roles"]["target"] == ["3"]


def test_typed_tables_are_asked_about_too(read_sources):
    frame = pd.DataFrame({"paper": [1, 2], "cast": [["a", "b"], ["b", "c"]], "raw": [b"\xff", b""]})
    with pytest.raises(ColumnsQuestion, match=r"--members cast\n +3 nodes, 2 edges"):
        read_sources(frame)


@pytest.mark.parametrize(
    ("header", "form", "remark"),
    [
        ("from,to,place,topic", "m{bit},n{other_bit},p{x},t{y}", "only 4 nodes from 120 rows"),
        ("gene,symbol", "g{row},a{row}", "only separate pairs"),
        ("txId,grade", "{row},g{bit}", "'grade' has 2 values"),
        ("from,to", "19{x}0,20{y}0", "amounts or dates"),
        (
            "firm,ally,country1,country2",
            "{a},{b},c{town_a},c{town_b}",
            "--source firm --target ally",
        ),
        ("node,town,node,town", "{a},t{town_a},{b},t{town_b}", "the column name 'node' repeats"),
    ],
)
def test_an_odd_graph_is_pointed_out(read, header, form, remark):
    assert remark in read(table(header, form)).notes


def test_rows_that_are_nearly_all_self_loops_are_pointed_out(read):
    assert "are the same in most rows" in read(table("source,target", "{a},{a}") + "x,y\n").notes


@pytest.mark.parametrize("header", ["source,target,x,y", "start,end,road,lane", "u,v,cost,size"])
def test_a_sound_graph_is_read_without_a_word(read, header):
    assert not read(table(header, "{u},{v},{x},{y}")).notes


@pytest.mark.parametrize("header", ["person,age", "name,share", "V1,V2,V10,V20"])
def test_amounts_are_not_taken_for_nodes(question, header):
    form = {"person,age": "{a},{x}", "name,share": "{a},{x}.0"}.get(header, "{x}.5,.1,{x}.5,{y}.5")
    assert not question(table(header, form)).table["roles"]


def test_numbers_that_count_two_kinds_of_thing(read, question):
    rows = [f"{user},{film}" for user in range(1, 9) for film in range(1, 20) if user * film % 3]
    assert "--two-mode" in read("".join(f"{row},3.5\n" for row in rows)).notes
    first = question("".join(f"{row},{len(row)}\n" for row in rows)).table["readings"][0]
    assert (first["flags"], first["nodes"]) == ("--columns source,target,weight --two-mode", 19)
    assert "--two-mode" not in read("1 2\n2 3\n3 4\n1 1\n4 1\n").notes


@pytest.mark.parametrize("header", ["from,to,weight\n", ""])
def test_a_placeholder_comes_with_the_query_that_leaves_it_out(read, header):
    text = f"{header}a,b,2\n[deleted],b,1\nc,[deleted],1\nb,c,3\n"
    (note,) = (note for note in read(text).summary["notes"] if "an end in 2 rows" in note)
    words = shlex.split(note.partition(" add ")[2])
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert read(text, **options).weights == {("a", "b"): 2, ("b", "c"): 3}


@pytest.mark.parametrize(
    "top",
    ["Trips from Ask to Brae\n", "Edges from source to target\n", "the source and the target\n"],
)
@pytest.mark.parametrize("rows", ["a b\nb c\nc a\n", "source,target\na,b\nb,c\nc,a\n"])
def test_a_line_of_prose_is_no_header(read, top, rows):
    assert read(top + rows).nodes == ["a", "b", "c"]


def test_sentences_are_no_lists(read, refusal):
    text = "source,target,label\na,b,met at the mill; fell out\nb,c,friends\n"
    assert read(text).labels.keys() == {"met at the mill; fell out", "friends"}
    assert "--label-separator" in read(text).notes
    assert "seems to hold lists" in refusal("source,target,label\na,b,part of; binds\nb,c,binds\n")


@pytest.mark.parametrize(
    "content",
    [
        "5 6\n2 3\n1 3 4 5\n1 2\n2 5\n2 4\n1 2\n",
        "XY  - one\nAB  - Lee, A. and Day, B.\nAB  - Fox\nZZ  - \n",
        b"".join(number.to_bytes(4, "little") for number in range(200, 999)),
        b"\x89BIN\0\0\xff\xfe" + bytes(range(256)),
    ],
    ids=["neighbours by line", "tags", "integers", "bytes"],
)
def test_what_is_no_table_gets_no_option_that_would_misread_it(refusal, content):
    message = refusal(content, "g.dat")
    assert "adjlist" not in message
    assert "--encoding" not in message


EDGES = "source,target\na,b\nb,c\n"
SIDE_FILES = {
    "about.txt": "Ferry links between the islands\nIslands: 3\n",
    "sizes.txt": "Nodes: 3\nEdges: 2\n",
    "paper.bib": "@misc{x, author={Lee, Ann and Day, Bo}}",
    "load.sh": "cut -f1 edges.csv",
    "datapackage.json": '{"name": "ferry"}',
    "prices.csv": "boat,price,speed,colour\nx,1.5,2.5,red\n",
}


@pytest.mark.parametrize("name", SIDE_FILES)
def test_a_side_file_does_not_block_an_archive(read, name):
    result = read(zipped({"edges.csv": EDGES, name: SIDE_FILES[name]}), "g.zip")
    assert (result.nodes, result.layers) == (["a", "b", "c"], {})
    assert name in result.notes


def test_the_options_choose_among_the_tables_of_an_archive(read):
    files = {"loans.csv": "who,whom\nAl,Bo\n", "rates.csv": "year,rate,bank\n2001,0.5,x\n"}
    assert read(zipped(files), "g.zip", source="who", target="whom").edges == {("Al", "Bo")}


def test_a_table_that_may_be_the_data_is_never_passed_over(write, read_sources, question):
    contacts = table("", "{row} {u} {v}")
    assert "contacts" in str(question(zipped({"contacts": contacts, "e.csv": EDGES}), "g.zip"))
    assert "few" in str(question(zipped({"few": "1 5 6\n2 6 7\n", "who": "5 x\n6 y\n"}), "h.zip"))
    with pytest.raises(ColumnsQuestion):
        read_sources(write("e.csv", EDGES), write("prices.csv", SIDE_FILES["prices.csv"]))


def test_tables_that_need_a_join_get_the_query(read, question):
    files = {"wrote.csv": "key,author,rank\n1,a,1\n1,b,2\n", "papers.csv": "key,title\n1,x\n"}
    (_, query) = shlex.split(str(question(zipped(files), "g.zip")).rpartition(" add ")[2])
    result = read(zipped(files), "g.zip", query=query, group="key", member="author", label="title")
    assert result.labels == {"x": {("a", "b")}}
