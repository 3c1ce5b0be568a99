"""The pages, the report and a notebook's cell, in a real browser."""

import re

import networkx as nx
import pyarrow.csv
import pytest
from playwright.sync_api import expect

from densegraph.graphstore.analyses.catalog import ANALYSES
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.generate.samples import sample

from support import SHARED, needs_shared, wait_until
from support.browsing import assert_accessible, button, settled

HOSTILE = "<img src=x onerror=alert(1)>'\"</script>"


class Mouse:
    def __init__(self, page):
        self.page = page

    def press(self, target):
        target.click()

    def enter(self, target, text):
        target.fill(text)

    def choose(self, target, label):
        target.select_option(label=label)


class Keyboard(Mouse):
    """Reaches everything by Tab, and takes a link that skips ahead where the way leads over one."""

    WAY = """target => {
        const here = document.activeElement;
        const follows = (one, other) => one.compareDocumentPosition(other) & 4;
        if (here === target) return null;
        const landing = here.matches(".skip") && document.querySelector(here.hash);
        if (landing && follows(landing, target)) return "Enter";
        return follows(here, target) ? "Tab" : "Shift+Tab";
    }"""

    def reach(self, target):
        expect(target).to_be_enabled()
        handle = target.element_handle()
        for _ in range(300):
            if not (key := handle.evaluate(self.WAY)):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"Tab does not reach {target}")

    def press(self, target):
        self.reach(target)
        self.page.keyboard.press("Enter")

    def enter(self, target, text):
        self.reach(target)
        self.page.keyboard.press("ControlOrMeta+A")
        self.page.keyboard.insert_text(text)

    def choose(self, target, label):
        self.reach(target)
        self.page.keyboard.type(label[:2])


def upload(user, name, files):
    with user.page.expect_file_chooser() as chooser:
        user.press(user.page.locator("[name=file]"))
    chooser.value.set_files(files)
    expect(user.page.locator("#preview h2")).to_be_visible()
    if user.page.locator("[data-reading]").count():
        expect(user.page.locator("#preview")).not_to_contain_text("--")
        user.press(button(user.page, "Join everyone listed in “authors”"))
        expect(user.page.locator("#outcome")).to_contain_text("2,766 nodes")
        user.choose(user.page.locator("[data-column=title]"), "Text, words as labels")
    expect(user.page.locator("#outcome .sizes")).to_contain_text(re.compile("labels|layers"))
    user.enter(user.page.locator("[name=graph]"), name)
    user.press(button(user.page, "Store the graph"))


@needs_shared
@pytest.mark.parametrize(
    ("hands", "pattern", "evidence"),
    [
        (Keyboard, "labelled/eurovis_papers.csv", "It rests on"),
        (Mouse, "multiplex/EUAir*", "the edges in"),
    ],
    ids=["eurovis", "air"],
)
def test_from_a_file_to_a_group_that_is_understood_and_shared(
    server, page, hands, pattern, evidence
):
    user = hands(page)
    upload(user, f"{evidence} {hands.__name__}", sorted((SHARED / "data").glob(pattern)))
    user.press(button(page, "Which groups stand out?"))
    expect(page.locator(".answer")).to_contain_text("groups stand out")
    run = server.store.show(int(page.url.rpartition("/")[2]))

    third = page.get_by_role("link", name="Group 3", exact=True)
    user.press(third)
    expect(page.locator(".answer")).to_contain_text("Group 3 of")
    expect(third).to_be_focused()
    expect(page.locator("#explanation")).to_contain_text("Solution 3 of")
    expect(page.locator("#explanation")).to_contain_text(evidence)
    settled(page)
    member = run.solutions[2]["first_nodes"][0]
    user.enter(page.get_by_label("Find a node"), member.lower())
    neighbours = page.locator(".picked button")
    expect(neighbours).to_have_count(run.to_networkx(3).degree(member))
    user.enter(page.get_by_label("Trials"), "2")
    user.press(button(page, "Could chance give this?"))
    expect(page.locator("#explanation")).to_contain_text("on 2 random graphs")

    user.press(button(page, "Copy link"))
    expect(button(page, "Copied")).to_be_visible()
    page.goto(page.evaluate("navigator.clipboard.readText()"))
    expect(page.locator(".answer")).to_contain_text("Group 3 of")
    user.press(page.get_by_role("link", name="Open its page"))
    expect(page.locator("h1")).to_have_text(member)
    expect(page.locator("#solutions")).to_contain_text("No. 3,")


def test_from_a_ratings_file_to_a_ring_with_its_dates(page, tmp_path):
    drawn, file = sample("directed", 600, planted=1), tmp_path / "ratings.csv"
    pyarrow.csv.write_csv(drawn.rows.select(["source", "target", "time"]), file)
    page.set_input_files("[name=file]", file)
    page.check("[name=directed]")
    expect(page.locator("#outcome")).to_contain_text("directed")
    page.locator("[data-column=time]").select_option("time")
    expect(page.locator("#outcome")).to_contain_text("2024-01-01")
    assert_accessible(page)
    button(page, "Store the graph").click()
    expect(page.locator("#window")).to_be_visible()
    assert_accessible(page)
    button(page, "Who piles onto whom?").click()
    expect(page.locator(".answer")).to_contain_text("8 sources")
    expect(page.locator("#explanation")).to_contain_text("events run from 2024-12-0")
    assert_accessible(page)
    with page.expect_download() as download:
        page.click("text=Members table")
    members = pyarrow.csv.read_csv(download.value.path())
    assert set(members["node"].to_pylist()) == set(drawn.planted[0])


def test_from_a_schedule_to_what_was_new_last_night(server, page):
    """The server fires a schedule twice, and a team appears in between."""
    text = '[[run]]\nalgorithm = "groups"\ngraph = "teams"'
    server.store.ingest("teams", nx.caveman_graph(5, 6))
    server.post("/api/schedules", json={"schedule": "nightly", "text": text, "cron": "0 0 1 1 *"})
    for teams in (5, 6):
        server.store.ingest("teams", nx.caveman_graph(teams, 6), replace=True)
        with Database(server.store.path).write() as connection:
            connection.execute("UPDATE _store.schedules SET next_at = '2020-01-01'")
        done = "FROM batches WHERE schedule = 'nightly' AND status = 'done'"
        wait_until(lambda done=done, teams=teams: len(server.store.sql(done)) == teams - 4)
    page.goto("/schedules")
    expect(page.locator(".news")).to_contain_text("New: 6 members: 30, 31, 32, 33, 34 and 35")
    assert_accessible(page)
    page.click(".news >> text=groups on teams")
    expect(page.locator("#news")).to_contain_text("New: 6 members")
    assert_accessible(page)
    server.delete("/api/schedules/nightly")


@needs_shared
def test_each_point_of_a_frontier_shows_and_chooses_itself(server, page):
    server.store.ingest("air", SHARED / "data/multiplex/EUAirTransportation_multiplex.edges")
    page.goto(f"/runs/{server.store.run('densim', 'air').run}")
    expect(page.locator(".chart circle")).to_have_count(73)
    tips = page.locator(".chart circle").evaluate_all("""circles => circles.map(circle => {
        const at = new DOMPoint(circle.cx.baseVal.value, circle.cy.baseVal.value);
        const { x, y } = at.matrixTransform(circle.getScreenCTM());
        const place = { clientX: x, clientY: y, bubbles: true };
        circle.dispatchEvent(new PointerEvent("pointermove", place));
        return document.querySelector(".chart .tip").textContent.split(":")[0];
    })""")
    assert tips == [f"Solution {number}" for number in range(1, 74)]
    page.locator(".chart circle").last.click(force=True)
    expect(page.locator(".answer")).to_contain_text("number 73 of 73")


def test_solutions_are_sorted_filtered_compared_and_run_again(server, page):
    run = server.store.run("groups", "office")
    page.goto(f"/runs/{run.run}")
    rows = page.locator(".picker tbody a")
    page.locator(".picker").get_by_role("link", name="edges").click()
    by_edges = sorted(run.solutions, key=lambda each: -each["edges"])
    expect(rows).to_have_text([str(each["solution"]) for each in by_edges])
    page.fill("[name=find]", f"edges < {by_edges[0]['edges']} & DESIGN-1")
    holding = [
        str(each["solution"])
        for each in by_edges
        if each["edges"] < by_edges[0]["edges"]
        and any("design-1" in node for node in run.node_set(each["solution"]))
    ]
    expect(rows).to_have_text(holding)
    page.go_back()
    expect(rows).to_have_count(len(by_edges))
    expect(page.locator("[name=find]")).to_have_value("")
    assert_accessible(page)

    page.click("text=Run again with other parameters")
    page.fill("#again [name=max_nodes]", "5")
    button(page, "Run groups").last.click()
    expect(page.locator("#run > .muted")).to_contain_text("max_nodes: 5")
    page.select_option("[name=other_run]", str(run.run))
    page.fill("[name=other]", "1")
    button(page, "Compare").click()
    first, second = server.store.show(run.run + 1).node_set(), run.node_set()
    for where, names in (
        ("Only in A", first - second),
        ("In both", first & second),
        ("Only in B", second - first),
    ):
        expect(page.get_by_label(f"Members: {where}").locator("li")).to_have_text(sorted(names))
    assert_accessible(page)


@pytest.fixture(scope="module")
def hostile(server):
    """A run on two nodes that lie level with each other, and in which all text is markup."""
    graph = nx.Graph([(f"{HOSTILE}a", f"{HOSTILE}b", {"label": HOSTILE})])
    for x, node in enumerate(graph):
        graph.nodes[node].update({"x": x, "y": 0, HOSTILE: HOSTILE})
    server.store.ingest(HOSTILE, graph)
    return server.store.run("greedy-or", HOSTILE)


@pytest.mark.parametrize("place", ["page", "report", "notebook"])
def test_a_drawing_is_explored_and_names_stay_text(server, page, hostile, place, tmp_path):
    file = tmp_path / "run.html"
    if place == "report":
        server.store.export(file, run=hostile.run)
    elif place == "notebook":
        cell = hostile._repr_html_()
        file.write_text(f"<meta charset=utf-8>{cell}{cell}", encoding="utf-8")
    page.goto(f"/runs/{hostile.run}" if place == "page" else file.as_uri())
    drawing = page.locator("dense-drawing").last
    canvas, tip, switch = (
        drawing.locator("canvas"),
        drawing.locator(".tip"),
        drawing.locator("[aria-pressed]"),
    )
    expect(switch).to_have_text(HOSTILE)
    box = canvas.bounding_box()
    on_edge = {"x": box["width"] / 2, "y": box["height"] / 2 + 6}
    on_node = on_edge | {"x": 75}

    canvas.hover(position=on_edge)
    expect(tip).to_have_text(f"{HOSTILE}a – {HOSTILE}blabels {HOSTILE}")
    canvas.click(position=on_node)
    expect(drawing.locator(".picked button")).to_have_text(f"{HOSTILE}b")
    canvas.hover(position=on_node)
    expect(tip).to_contain_text(f"{HOSTILE} {HOSTILE}")
    page.mouse.down()
    canvas.hover(position=on_node | {"y": 50})
    page.mouse.up()
    canvas.hover(position=on_edge | {"y": 50})
    expect(tip).to_contain_text(" – ")
    for key, at_node in (("0", "1 neighbour"), ("+", " – "), ("0", "1 neighbour")):
        canvas.press(key)
        canvas.hover(position=on_node)
        expect(tip).to_contain_text(at_node)
    switch.click()
    canvas.hover(position=on_edge)
    expect(tip).to_be_hidden()
    if place != "notebook":
        assert_accessible(page)
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_the_other_pages_are_accessible_and_fit_a_phone(page, hostile):
    def check():
        assert_accessible(page)
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        expect(page.locator("img[src=x]")).to_have_count(0)

    page.set_viewport_size({"width": 390, "height": 800})
    for name in ("first", "second"):
        rows = f"from,to\n{HOSTILE},b\n".replace('"', "").encode()
        page.set_input_files("[name=file]", {"name": f"{name}.csv", "mimeType": "", "buffer": rows})
        expect(page.locator("[name=graph]")).to_have_value(name)
    expect(page.locator("#outcome")).to_contain_text("second.csv")
    check()
    page.locator("#graphs").get_by_role("link", name=HOSTILE).click()
    page.fill("[name=search]", "SCRIPT>B")
    expect(page.locator("#nodes td a")).to_have_text([f"{HOSTILE}b"])
    check()
    page.click("#nodes td a")
    expect(page.locator(".picked b")).to_have_text(f"{HOSTILE}b")
    check()
    for address in ("/runs", "/schedules", "/sql?query=SELECT graph FROM graphs"):
        page.goto(address)
        check()


def test_the_console_is_exact_and_each_query_has_an_address(page):
    page.goto("/sql")
    cells = page.locator("#result td")
    exact = ["9007199254740993", "-Infinity", "NaN", "NULL", "[18446744073709551617]"]
    page.fill(
        "[name=query]",
        query := f"SELECT {exact[0]}, '-inf'::DOUBLE, 'nan'::DOUBLE, NULL, {exact[4]}",
    )
    page.press("[name=query]", "Control+Enter")
    expect(cells).to_have_text(exact)
    page.click("text=Hubs")
    expect(page.locator("#result th").last).to_have_text("degree")
    page.go_back()
    expect(cells).to_have_text(exact)
    expect(page.locator("[name=query]")).to_have_value(query)
    with page.expect_download() as download:
        page.click("text=Download CSV")
    assert exact[0] in download.value.path().read_text()


def test_forms_show_mistakes_and_take_layers(server, page):
    page.goto("/graph?name=office")
    page.click("a:text-is('dual-dwc')")
    page.select_option("[name=connected]", "lunch")
    page.select_option("[name=dense]", ["mail"])
    page.select_option("[name=dense]", ["lunch", "mail"])
    page.fill("[name=k]", "zero")
    page.click("button:text-is('Run dual-dwc')")
    expect(page.get_by_role("alert")).to_contain_text("must be a whole number")
    page.fill("[name=k]", "2")
    blocking = server.queue_endless()
    page.click("button:text-is('Run dual-dwc')")
    expect(page.locator("h1 .status")).to_have_text("queued")
    server.post(f"/api/runs/{blocking}/cancel")
    expect(page.locator(".answer")).to_contain_text("2-edge-connected in lunch")
    expect(page.locator(".answer")).to_contain_text("in mail and lunch")
    expect(page.locator("#again [name=dense] option:checked")).to_have_text(["mail", "lunch"])


def test_buttons_work_as_soon_as_they_show_on_a_slow_line(page):
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    network.send("Network.setCacheDisabled", {"cacheDisabled": True})
    slow = {"offline": False, "latency": 400, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", slow)

    page.click("nav >> text=Schedules")
    page.fill("[name=schedule]", "it's weekly")
    page.fill("[name=cron]", "0 0 1 1 *")
    page.click("button:text-is('Add')")
    page.click("button:text-is('Pause')")
    expect(page.locator(".status.paused")).to_be_visible()
    page.on("dialog", lambda question: question.accept())
    page.click("button:text-is('Remove')")
    expect(page.locator("#schedules")).to_contain_text("No schedules")


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_each_analysis_has_a_form_made_from_its_declaration(server, analysis):
    html = server.get("/graph", params={"name": "office", "analysis": analysis.name}).text
    form = re.search(r'<form id="form-.*?</form>', html, re.DOTALL)[0]
    fields = re.findall(r'<(?:input|select)[^>]* name="(\w+)"', form)
    declared = [each.name for each in analysis.parameters if each.kind != "file"]
    unsuitable = ("since", "until", "last", "directed")  # the office has no times or direction
    assert fields == [name for name in declared if name not in unsuitable]


def test_a_browser_gets_its_errors_as_pages(server):
    response = server.get("/graph?name=<i>", headers={"Accept": "text/html"})
    assert response.status_code == 404
    assert "no graph &#39;&lt;i&gt;&#39;" in response.text
