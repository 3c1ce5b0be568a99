"""Rows that become several edges, words that become labels, and times that become layers."""

import json

import pytest

PAPERS = """title,authors
The dense graphs of 2024,a;b;c;a
Mining a dense graph,b; a
Alone with graphs,c
"""


def test_members_are_joined_in_pairs_and_labelled_by_stemmed_words(read):
    result = read(PAPERS, members="authors", text="title")
    assert result.weights == {("a", "b"): 2, ("a", "c"): 1, ("b", "c"): 1}
    assert result.labels == {"dens": result.edges, "graph": result.edges, "mine": {("a", "b")}}
    assert result.summary["skipped"] == {"fewer than two members": 1}


def test_filters_count_records_and_rows(read):
    result = read(PAPERS, members="authors", text="title", min_records=2, min_label_share=0.7)
    assert result.labels == {"graph": {("a", "b")}}
    assert result.summary["skipped"]["too few records"] == 2


def test_in_a_table_of_edges_a_share_is_of_the_edges(read):
    rows = "".join(f"a,n{edge},{'x' if edge < 7 else edge}\n" for edge in range(100))
    result = read("source,target,label\n" + rows + "a,n9,9\n" * 20, min_label_share=0.07)
    assert (len(result.edges), result.labels.keys()) == (7, {"x"})


def test_mail_with_several_recipients(read, refusal):
    mail = 'From,To,Subject\na@x,"b@x, c@x, b@x",Re: Meetings in Q3\n'
    assert "--target-separator ','" in refusal(mail, text="subject")
    result = read(mail, text="subject", target_separator=",")
    assert result.weights == {("a@x", "b@x"): 1, ("a@x", "c@x"): 1}
    assert result.labels.keys() == {"meet"}


def test_hashtags(read):
    text = "from,to,post\na,b,#MeToo and #Oscars2018 #1 https://example.org/#top\n"
    assert read(text, text="post", hashtags=True).labels.keys() == {"metoo", "oscars2018"}


def test_min_weight_applies_to_each_record(read):
    result = read("source,target,weight\na,b,0.3\nb,a,0.3\nb,c,0.5\nc,d,\n", min_weight=0.5)
    assert result.edges == {("b", "c"), ("c", "d")}  # a missing weight is 1
    assert result.summary["skipped"] == {"below min weight": 2}


def timed(*times):
    return "source,target,date\n" + "".join(f'a,b,"{time}"\n' for time in times)


@pytest.mark.parametrize(
    "time",
    [
        "2024-03-15",
        "2024-03-14T23:30:00-05:00",
        "2024/3/15 10:00",
        "15/03/2024",
        "3/15/24 2:30 PM",
        "15.03.2024",
        "15 March 2024",
        "Thu, 14 Mar 2024 19:00:00 -0700 (PDT)",
        "20240315",
        "45366",
        "1710500000",
        "1710500000000",
    ],
)
def test_spellings_of_one_day(read, time):
    assert read(timed(time), time="date", bucket="day").layers.keys() == {"2024-03-15"}


@pytest.mark.parametrize(
    ("bucket", "layers"),
    [
        ("15min", {"2023-12-31T23:45", "2024-01-01T00:00"}),
        ("week", {"2023-W52", "2024-W01"}),
        ("month", {"2023-12", "2024-01"}),
        ("quarter", {"2023-Q4", "2024-Q1"}),
        ("10 years", {"2020"}),
    ],
)
def test_buckets(read, bucket, layers):
    result = read(timed("2023-12-31 23:59", "2024-01-01 00:14", ""), bucket=bucket)
    assert result.layers.keys() == layers


def test_a_bare_number_buckets_any_scale(read):
    assert read(timed(0.3, 0.39, 0.4), bucket="0.1").layers.keys() == {"0.3", "0.4"}


def test_the_order_of_day_and_month_is_never_guessed(read, refusal):
    assert "--time-format dmy" in refusal(timed("01/02/2024"), bucket="month")
    assert read(timed("01/02/2024"), bucket="month", time_format="mdy").layers.keys() == {"2024-01"}
    assert read(timed("01/02/2024", "13/02/2024"), bucket="month").layers.keys() == {"2024-02"}
    assert "line 3" in refusal(timed("13/02/2024", "02/13/2024"), bucket="month")
    assert read(timed("1Feb2024"), bucket="year", time_format="%d%b%Y").layers.keys() == {"2024"}


@pytest.mark.parametrize(
    ("times", "bucket"),
    [((1999, 2000), "year"), ((1, 2), "1"), (("2024-01-30", "2024-01-31"), "day")],
)
def test_the_bucket_that_is_offered_parts_the_times(read, times, bucket):
    assert f"--bucket {bucket}." in read(timed(*times)).notes
    assert len(read(timed(*times), bucket=bucket).layers) == 2


def test_a_bucket_needs_times(refusal):
    assert "--time" in refusal("a,b\n", bucket="day")
    assert "--bucket must be" in refusal(timed(1), bucket="15m")


@pytest.mark.parametrize("names", [("Lee, A.B.", "Ng, C.-D."), ('"Lee, Ann" <a@x>', "b@x")])
def test_a_comma_inside_a_name_parts_nothing(read, names):
    text = "title\tauthors\nx\t" + ", ".join(names)
    assert read(text, members="authors", member_separator=",").edges == {names}


def test_bibtex_authors_get_their_own_cure(refusal):
    text = 'title,author\nx,"Lee, Ann and Day, Bo"\n'
    assert "--member-separator ' and '" in refusal(text, members="author")


def test_senders_and_recipients_as_python_sets(read):
    text = "From\tTo\nfrozenset({'a'})\tfrozenset({'b', 'c'})\nfrozenset({'b'})\tfrozenset({'a'})"
    assert read(text).weights == {("a", "b"): 2, ("a", "c"): 1}


@pytest.mark.parametrize("spell", [repr, ascii, json.dumps])
def test_lists_in_brackets_keep_their_escaped_letters(read, spell):
    labels = ["New\xa0York", "a\tb", "back\\new", "😀", "it's"]
    cell = spell(labels).replace('"', '""')
    assert set(read(f'source,target,labels\na,b,"{cell}"\n').labels) == set(labels)


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Lee A, Day B; The Group.", ["Day B", "Lee A", "The Group"]),
        ("Ann Lee, Bo Day and Cy Fox", ["Ann Lee", "Bo Day", "Cy Fox"]),
        ("Lee, É., Day, Jr., Ya.G.", ["Day, Jr., Ya.G.", "Lee, É."]),
        ("Lee, Ann <a@x>, b@x, Cy <c@x>", ["Cy <c@x>", "Lee, Ann <a@x>", "b@x"]),
        ('c(""a, b"", ""c"")', ["a, b", "c"]),
    ],
)
def test_bylines_and_addresses_part_only_between_people(read, cell, names):
    assert read(f'n,authors\n1,"{cell}"\n', members="authors", member_separator=",").nodes == names


def test_lists_that_would_be_cut_wrongly_are_refused(refusal):
    stray = "n,authors\n" + "".join(f'1,"a{n}, b, c"\n' for n in range(9)) + "2,d; e\n"
    assert "--member-separator ','" in refusal(stray, members="authors")
    objects = "n,cast\n1,\"[{'id': 1, 'name': 'Ann'}]\"\n"
    assert "objects in braces" in refusal(objects, members="cast")


def test_names_in_parts_are_one_member_each(read):
    paper = json.dumps({"authors": [["Lee", "Ann", ""], ["Day", "Bo", ""]]})
    assert read(f"{paper}\n{paper}", members="authors").nodes == ["Day Bo", "Lee Ann"]


@pytest.mark.parametrize("date", ["196512", "19651225230000", "12/25/65"])
def test_compact_dates_keep_their_year(read, date):
    result = read(f"from,to,time,date\na,b,10:30,{date}\n", bucket="year")
    assert list(result.layers) == ["1965"]


def test_years_with_a_stray_one_are_not_seconds(refusal):
    assert "line 3" in refusal("from,to,year\na,b,1999\na,c,0\nb,c,2005\n", bucket="year")
