"""In a real browser: pages show only what is so, uploads do no harm, and no path is a dead end."""

import re
from contextlib import contextmanager
from urllib.parse import quote

import networkx as nx
import openpyxl
import pyarrow as pa
import pytest
from playwright.sync_api import expect

from densegraph.graphstore.db.database import Database

from support import SHARED, needs_shared, wait_until
from support.browsing import assert_accessible, button, settled


@contextmanager
def held_back(page, pattern):
    """Let no request for these addresses through until the block ends."""
    waiting = []
    page.route(pattern, lambda route: waiting.append(route))
    yield
    page.unroute(pattern)  # which lets them go on


def choose(page, name, text):
    page.set_input_files("[name=file]", {"name": name, "mimeType": "", "buffer": text.encode()})


@pytest.fixture(scope="module")
def groups(server):
    return server.store.run("groups", "office")


# What a page shows.


def test_a_result_is_dimmed_while_another_query_is_typed_or_runs(page):
    page.goto("/sql?query=SELECT 1")
    result = page.locator("#result late-part")
    expect(result.locator("td")).to_have_text("1")
    page.fill("[name=query]", "SELECT 2")
    expect(page.get_by_text("The query has been edited")).to_be_visible()
    with held_back(page, "**/sql/result"):
        button(page, "Run query").click()
        expect(result).to_have_attribute("aria-busy", "true")
        expect(result).not_to_have_css("opacity", "1")
    expect(result.locator("td")).to_have_text("2")
    expect(result).to_have_css("opacity", "1")


def test_an_example_replaces_the_typed_query(page):
    page.goto("/sql")
    page.fill("[name=query]", "SELECT 'mine'")
    example = button(page, "Hubs")
    example.click()
    expect(page.locator("#result th").last).to_have_text("degree")
    expect(page.locator("[name=query]")).to_have_value(example.get_attribute("data-query"))


def test_huge_integers_and_long_queries_come_through(page):
    numbers = [str(2**128 - 1), str(10**60)]
    page.goto("/sql")
    query = f"SELECT '{numbers[0]}'::UHUGEINT a, '{numbers[1]}'::BIGNUM b, 'é' c -- {'x' * 80_000}"
    page.fill("[name=query]", query)
    button(page, "Run query").click()
    expect(page.locator("#result td")).to_have_text([*numbers, "é"])
    page.reload()
    expect(page.locator("#result td")).to_have_text([*numbers, "é"])
    with page.expect_download() as download:
        button(page, "Download CSV").click()
    text = download.value.path().read_text(encoding="utf-8")
    assert text.startswith("\ufeff")
    assert text.replace('"', "").splitlines()[1] == ",".join([*numbers, "é"])


def test_the_last_solutions_explanation_is_dimmed_and_cannot_be_tested(page, groups):
    page.goto(f"/runs/{groups.run}")
    settled(page)
    sent = []
    page.on("request", lambda request: request.method == "POST" and sent.append(request.url))
    with held_back(page, "**/explanation?solution=2"):
        page.get_by_role("link", name="Group 2", exact=True).click()
        expect(page.locator("#explanation late-part")).to_have_attribute("aria-busy", "true")
        page.locator("#explanation form").dispatch_event("submit")
    expect(page.locator("#explanation")).to_contain_text("Solution 2 of")
    assert sent == []


def test_the_address_and_the_picked_node_stay_together(page, groups):
    page.goto(f"/runs/{groups.run}")
    settled(page)
    first, second = groups.solutions[0]["first_nodes"][:2]
    page.get_by_label("Find a node").fill(first)
    page.locator(".picker").get_by_role("link", name="edges").click()
    expect(page).to_have_url(re.compile(f"(?=.*sort=).*node={first}"))
    page.get_by_label("Find a node").fill(second)
    expect(page.locator(".picked .facts b")).to_have_text(second)
    page.go_back()
    expect(page).to_have_url(re.compile(f"node={first}"))
    expect(page.locator(".picked .facts b")).to_have_text(first)


def test_filters_take_percentages_explain_mistakes_and_start_on_the_first_page(server, page):
    teams = nx.disjoint_union_all(nx.complete_graph(4 + number % 3) for number in range(240))
    server.store.ingest("many teams", teams)
    run = server.store.run("groups", "many teams")
    page.goto(f"/runs/{run.run}?sort=-solution")
    page.fill("[name=find]", "chance < 5%")
    expect(page.locator("#solutions h2")).to_have_text("240 of 240 groups")
    expect(page.locator(".pages")).to_contain_text("Page 1 of 3")
    page.fill("[name=find]", "chance > 5%")
    expect(page.locator("#solutions h2")).to_have_text("0 of 240 groups")
    page.fill("[name=find]", "colour < 5")
    expect(page.locator("#solutions .problem")).to_contain_text("You can compare")
    expect(page.locator("#solutions h2")).to_have_text("240 groups")


def test_runs_on_replaced_data_are_marked_and_can_be_removed(server, page):
    server.store.ingest("old", nx.complete_graph(4))
    run = server.store.run("densest", "old").run
    server.store.ingest("old", nx.complete_graph(5), replace=True)
    for address in ("/node?graph=old&name=1", f"/runs/{run}", "/graph?name=old"):
        page.goto(address)
        expect(page.get_by_text("on earlier data")).to_be_visible()
    page.on("dialog", lambda question: question.accept())
    button(page, "Remove with its runs").click()
    expect(page.locator("h1")).to_have_text("Graphs")
    assert server.get(f"/api/runs/{run}").status_code == 404


def test_quick_presses_of_next_all_count_and_switches_stay(page, groups):
    page.goto(f"/runs/{groups.run}?sort=solution")
    switch = page.locator("#drawing [aria-pressed]", has_text="lunch")
    switch.click()
    state = switch.get_attribute("aria-pressed")
    page.locator("[rel=next]").evaluate("link => [1, 2].forEach(() => link.click())")
    expect(page.locator("#chosen h2")).to_have_text("Group 3")
    settled(page)
    assert state == switch.get_attribute("aria-pressed") == "false"


def test_a_picture_is_named_and_marks_the_chosen_point(server, page):
    run = server.store.run("densim", "office", tolerance=0.01).run
    pictures = {}
    for solution in (1, 2):
        page.goto(f"/runs/{run}?solution={solution}")
        page.click("#chart summary")
        with page.expect_download() as download:
            page.click("#chart >> text=PNG")
        pictures[download.value.suggested_filename] = download.value.path().read_bytes()
    assert list(pictures) == [f"run-{run}-solution-{each}-frontier.png" for each in (1, 2)]
    assert len(set(pictures.values())) == 2


@pytest.mark.parametrize("width", [390, 1280])
def test_a_runs_table_is_not_clipped(page, groups, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"/runs/{groups.run}")
    settled(page)
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.locator("#solutions .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")


# Uploads.


def test_replace_says_what_it_removes_and_does_not_outlast_the_file(server, page):
    choose(page, "first.csv", "from,to\na,b\n")
    page.fill("[name=graph]", "office")
    page.select_option("[name=mode]", "replace")
    expect(page.locator("#effect")).to_contain_text(re.compile(r"removes its \d+ nodes"))
    choose(page, "hard.csv", "from,to\na,b\n")
    expect(page.locator("[name=mode]")).to_have_value("")
    page.select_option("[name=mode]", "replace")
    page.click("nav >> text=Runs")
    page.go_back()
    expect(page.locator("[name=mode]")).to_have_value("")


def test_only_the_reading_that_is_shown_can_be_stored(server, page):
    choose(page, "light.csv", "from,to,weight\na,b,1\nb,c,5\nc,d,5\n")
    expect(button(page, "Store the graph")).to_be_enabled()
    page.click("text=More options")
    with held_back(page, "**/preview?*"):
        page.fill("[name=min_weight]", "2")
        page.press("[name=min_weight]", "Enter")
        expect(button(page, "Store the graph")).to_be_disabled()
    expect(page.locator("#outcome")).to_contain_text("2 edges")
    assert server.get("/api/graphs/light").status_code == 404


def test_adding_tells_of_stored_pairs_and_needs_a_stored_graph(server, page):
    server.store.ingest("pairs", nx.path_graph("abc"))
    choose(page, "pairs.csv", "from,to\na,b\nc,d\n")
    page.select_option("[name=mode]", "append")
    expect(page.locator("#outcome")).to_contain_text(re.compile("1 of the .*already"))
    page.fill("[name=graph]", "piars")
    expect(page.locator("#effect")).to_contain_text("There is no graph “piars” to add to")
    expect(button(page, "Store the graph")).to_be_disabled()


def test_a_file_that_was_edited_is_asked_for_again(page, tmp_path):
    (file := tmp_path / "edited.csv").write_text("from,to\na,b\n")
    page.set_input_files("[name=file]", file)
    expect(button(page, "Store the graph")).to_be_enabled()
    file.write_text("from,to\na,b\nb,c\n")
    button(page, "Store the graph").click()
    expect(page.locator("#trouble")).to_contain_text("edited.csv has changed")


@needs_shared
def test_layers_keep_their_names_as_labels(server, page):
    page.set_input_files("[name=file]", sorted((SHARED / "data").glob("multiplex/EUAir*")))
    page.locator("[data-column]").first.select_option("label")
    expect(page.locator("#outcome .sizes")).to_contain_text("37 labels")
    button(page, "Store the graph").click()
    expect(page.get_by_role("cell", name="Ryanair")).to_be_visible()


def test_the_preview_offers_a_header_switch_sheets_groups_and_advice(page, tmp_path):
    choose(page, "bare.csv", "from,to\na,b\n")
    expect(page.locator("#outcome")).to_contain_text("1 edge")
    page.get_by_label("The first row is data").check()
    expect(page.locator("#outcome")).to_contain_text("2 edges")

    book = openpyxl.Workbook()
    for sheet, count in ((book.active, 2), (book.create_sheet("later"), 3)):
        for row in [("source", "target"), *((f"a{n}", f"a{n + 1}") for n in range(count))]:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    page.set_input_files("[name=file]", tmp_path / "book.xlsx")
    page.select_option("#sheets", "later")
    expect(page.locator("#outcome")).to_contain_text("3 edges")

    rows = "".join(f"p{n % 17}x,t{n % 5}y,2020\n" for n in range(40))
    choose(page, "clubs.csv", f"name,team,year\n{rows}")
    button(page, "Join those in “name” who share a “team”").click()
    expect(page.locator("#outcome")).to_contain_text("17 nodes")

    choose(page, "calls.csv", "source,target,date\na,b,2020-01-01\nb,c,2020-02-01\n")
    page.locator("[data-advice]", has_text="time").click()
    expect(page.locator("#outcome")).to_contain_text("2020-02-01")


def test_annotations_come_with_the_upload(server, page):
    choose(page, "genes.csv", "from,to\na,b\nb,c\n")
    terms = {"name": "terms.gmt", "mimeType": "", "buffer": b"repair\tnone\ta\tb\n"}
    page.set_input_files("#annotations", terms)
    button(page, "Store the graph").click()
    page.click("#nodes a:text-is('a')")
    expect(page.locator("main")).to_contain_text("repair")


# Ways on.


def test_a_schedule_leads_to_its_runs_and_back(server, page):
    server.store.ingest("signed", pa.table({"source": [1, 2], "target": [2, 3], "weight": [1, -1]}))
    reused = server.store.run("cores", "signed").run
    text = '[[run]]\nalgorithm = "cores"\ngraph = "signed"\n'
    text += '[[run]]\nalgorithm = "densest"\ngraph = "signed"\nweighted = true'
    server.post("/api/schedules", json={"schedule": "..", "text": text, "cron": "0 0 1 1 *"})
    with Database(server.store.path).write() as connection:
        connection.execute("UPDATE _store.schedules SET next_at = '2020-01-01'")
    wait_until(lambda: len(server.store.sql("FROM batches WHERE status = 'failed'")))
    page.goto("/schedules")
    page.get_by_role("link", name="Batch").first.click()
    expect(page.get_by_role("row", name=f"{reused} · cores")).to_contain_text("reused")
    expect(page.locator(".problem").last).to_contain_text("needs weights of at least 0")
    assert_accessible(page)
    page.click(".problem a")
    page.get_by_role("link", name="batch").click()
    page.get_by_role("link", name="..").click()
    page.on("dialog", lambda question: question.accept())
    button(page, "Remove").click()
    expect(page.locator("#schedules")).to_contain_text("No schedules")


def test_a_plain_graph_is_offered_only_what_it_allows(server, page):
    server.store.ingest("plain", nx.karate_club_graph())
    page.goto("/graph?name=plain")
    offered = set(page.locator(".tabs a").all_inner_texts())
    assert {"groups", "densest"} <= offered
    assert not offered & {"dual-dwc", "k-cco", "densim", "blocks", "contrast"}
    assert server.post("/api/runs", json={"algorithm": "densim", "graph": "plain"}).is_client_error


def test_a_warnings_advice_is_a_button_and_compare_needs_no_typing(server, page):
    server.store.ingest("cave", nx.connected_caveman_graph(6, 5))
    page.goto(f"/runs/{server.store.run('densest', 'cave').run}")
    expect(page.locator("#warnings")).not_to_contain_text("--")
    page.locator("#warnings button").first.click()
    expect(page.locator("h1")).to_contain_text("groups on cave")
    expect(page.locator(".picker")).to_be_visible()
    page.go_back()
    page.reload()
    expect(page.locator("[name=other_run]")).to_contain_text("max nodes")
    button(page, "Compare").click()
    expect(page.locator(".answer")).to_contain_text("They share 5 members")


def test_any_of_thousands_of_labels_can_be_chosen_and_cut_lists_say_so(server, page):
    query = "SELECT label FROM labels WHERE graph = 'hard' ORDER BY edges, label DESC LIMIT 1"
    (rarest,) = server.store.sql(query)["label"].to_pylist()
    page.goto("/graph?name=hard&analysis=densest")
    expect(page.get_by_text(re.compile("The largest 1,000 of"))).to_be_visible()
    expect(page.locator(f"[name=label] option[value='{rarest}']")).to_have_count(0)
    page.get_by_label("Search the labels").fill(rarest)
    page.select_option("[name=label]", rarest)
    button(page, "Run densest").click()
    expect(page.locator("#run > .muted")).to_contain_text(f"label: {rarest}")
    expect(page.locator("h1 .status")).to_have_text("done")


def test_names_are_found_with_any_of_their_accents_left_out(server, page):
    names = {"rorvik": "Rørvik", "strasser": "Straßer", "lukasz": "Łukasz", "éloise": "Éloïse"}
    server.store.ingest("accents", nx.complete_graph(names.values()))
    run = server.store.run("densest", "accents").run
    page.goto("/graph?name=accents")
    for typed, name in names.items():
        page.fill("[name=search]", typed)
        expect(page.locator("#nodes td a")).to_have_text([name])
    page.goto(f"/runs/{run}")
    settled(page)
    for typed, name in names.items():
        page.get_by_label("Find a node").fill(typed)
        expect(page).to_have_url(re.compile(f"node={quote(name)}"))
