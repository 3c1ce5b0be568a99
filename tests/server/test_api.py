"""The routes, as a script would use them."""

import gzip
import json
import re
from urllib.parse import quote

import httpx
import psutil
import pytest

from densegraph.graphstore.db.database import Database
from densegraph.server.uploads import safe_name
from densegraph.server.web.protocol import preferred

from support import Cli, wait_until

EDGES = "from,to,kind\na,b,x;y\nb,c,x\na,c,x\n"
BATCH = '[[run]]\nalgorithm = "cores"\ngraph = "office"\ngrid = { k = [2, 3] }'


@pytest.mark.parametrize("name", ["plain", 'a/b "c" <i>?#%é/export'])
def test_a_graph_is_uploaded_described_downloaded_and_dropped(server, name):
    address = f"/api/graphs/{quote(name, safe='')}"
    options = {"label": "kind", "label_separator": ";"}
    stored = server.put(address, params=options, content=gzip.compress(EDGES.encode()))
    assert (stored.status_code, stored.json()["labels"]) == (201, 2)
    assert server.get(address).json() == server.store.info(name)
    assert name in [graph["graph"] for graph in server.get("/api/graphs").json()]
    assert server.put(address, params=options, content=EDGES).status_code == 409
    parquet = server.get(address, params={"format": "parquet"})
    assert parquet.headers["content-disposition"].startswith("attachment")
    same = server.put(address, params={"replace": True}, content=parquet.content)
    assert (same.status_code, same.json()["changed"]) == (200, False)
    assert server.delete(address).json()["graph"] == name
    assert server.get(address).status_code == 404


def test_a_bad_upload_is_explained_by_its_own_name(server):
    content = "source,target,weight\na,b,1\nb,c,heavy\n"
    response = server.put("/api/graphs/bad", params={"filename": "mine.csv"}, content=content)
    assert response.status_code == 400
    assert response.json()["error"].startswith("mine.csv")


def test_a_form_around_an_upload_is_not_read_as_edges(server):
    assert server.put("/api/graphs/form", files={"file": EDGES}).status_code == 415


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "application/x-www-form-urlencoded"}])
def test_a_script_need_not_say_that_it_sends_json(server, headers):
    response = server.post("/api/sql", content='{"query": "SELECT 1"}', headers=headers)
    assert response.json()["rows"] == [[1]]


def test_the_server_and_the_command_line_see_each_others_runs(server):
    cli = Cli(server.store.path)
    queued = server.until(server.queue("greedy-and", top=2))
    assert queued == cli.json("show", queued["run"]) | {"progress": None}
    direct = cli.json("run", "greedy-and", "office", "--top", 2)
    assert server.run(direct["run"])["solutions"] == queued["solutions"]
    pages = [server.get("/api/runs", params={"limit": 1, "offset": n}).json() for n in (0, 1)]
    assert [run["run"] for (run,) in pages] == [direct["run"], queued["run"]]


def test_a_run_is_exported_and_drawn(server):
    run = server.until(server.queue("densest"))
    exported = server.get(f"/api/runs/{run['run']}/export", params={"format": "csv"})
    assert len(exported.text.splitlines()) == 1 + run["solutions"][0]["edges"]
    figure = server.get(f"/api/runs/{run['run']}/figure", params={"format": "png"})
    assert figure.headers["content-type"] == "image/png"
    assert server.get(f"/api/runs/{run['run']}/figure?solution=2").status_code == 404


@pytest.mark.parametrize(
    ("request_line", "body", "status", "message"),
    [
        ("GET /api/nothing", None, 404, "Not Found"),
        ("PATCH /api/runs", None, 405, "Not Allowed"),
        ("GET /api/runs/99999", None, 404, "no run"),
        (f"GET /api/runs/{10**50}", None, 400, "run"),
        ("GET /api/runs?limit=1001", None, 400, "limit"),
        ("GET /api/runs/1/export?format=../x", None, 400, "format"),
        ("GET /api/batches/99999", None, 404, "no batch"),
        ("PUT /api/graphs/x?sorce=a", None, 400, "Did you mean 'source'"),
        ("PUT /api/graphs/x", None, 400, "no rows"),
        ("POST /api/runs/99999/cancel", None, 404, "no run"),
        ("GET /api/graphs/office/nodes/DESIGN-1", None, 404, "Did you mean 'design-1'"),
        ("GET /api/graphs/ofice/nodes", None, 404, "'office'"),
        ("GET /api/runs/99999/network", None, 404, "no run"),
        ("PUT /api/graphs/x?filename=a%00/b.csv", "a,b", 400, "plain text"),
        ("PUT /api/graphs/x?filename=a&filename=b", "a,b", 400, "its size"),
        ("PUT /api/graphs/x?filename=a&size=2", "a,b", 400, "as long as"),
        ("PUT /api/graphs/x?filename=a&size=4", "a,b", 400, "as long as"),
        ("POST /api/runs/99999/explain", None, 404, "no run"),
        ("POST /api/runs/1/explain", '{"trials": -1}', 400, "at least 0"),
        ("POST /api/runs", "{", 400, "JSON"),
        ("POST /api/runs", '{"algorithm": "cores"}', 400, "graph"),
        ("POST /api/runs", '{"algorithm": "core", "graph": "office"}', 404, "'cores'"),
        ("POST /api/runs", '{"algorithm": "cores", "graph": "ofice"}', 404, "'office'"),
        ("POST /api/runs", '{"algorithm":"bff","graph":"office","params":{"k":1}}', 400, "'k'"),
        ("POST /api/sql", '{"query": "SELECT \'\\ud800\'"}', 400, "query"),
        ("POST /api/batches", '{"text": "["}', 400, "TOML"),
        ("POST /api/schedules/none/pause", None, 404, "no schedule"),
    ],
)
def test_errors_are_json_with_the_right_status(server, request_line, body, status, message):
    headers = {"Content-Type": "application/json", "Accept": "text/html, */*"}
    response = server.request(*request_line.split(), content=body, headers=headers)
    assert response.status_code == status
    assert message in response.json()["error"]


def test_openapi_describes_errors_as_they_are(server):
    described = server.get("/openapi.json").json()
    assert list(described["paths"]["/api/runs"]["post"]["responses"]) == ["202", "4XX", "5XX"]
    assert described["components"]["schemas"]["Error"]["required"] == ["error"]


def test_a_posted_batch_is_carried_out(server):
    pairs = "SELECT 1 source1, 2 target1, 3 source2, 4 target2, 5 similarity"
    query = f'\n[[run]]\nalgorithm = "densim"\ngraph = "office"\npairs_query = "{pairs}"'
    response = server.post("/api/batches", json={"text": BATCH + query, "force": True})
    assert response.status_code == 202
    address = f"/api/batches/{response.json()['batch']}"
    batch = wait_until(lambda: (found := server.get(address).json())["finished_at"] and found)
    assert (batch["computed"], batch["failed"]) == (2, 1)
    assert "no edge between" in batch["failures"][0]["error"]
    assert server.get("/api/batches").json()[0]["batch"] == batch["batch"]


def test_a_schedule_is_kept_and_fires(server):
    body = {"schedule": "a/b", "text": BATCH, "cron": "0 0 1 1 *"}
    assert server.post("/api/schedules", json=body).status_code == 201
    assert server.post("/api/schedules/a/b/pause").json()["paused"]
    assert not server.post("/api/schedules/a/b/resume").json()["paused"]
    with Database(server.store.path).write() as connection:
        connection.execute("UPDATE _store.schedules SET next_at = '2020-01-01'")
    wait_until(lambda: server.get("/api/schedules").json()[0]["last_status"] == "done")
    assert "a/b" in server.get("/schedules").text
    server.delete("/api/schedules/a/b")
    assert server.get("/api/schedules").json() == []


def test_a_graph_is_not_sent_or_dropped_with_a_parameter_passed_over(server):
    assert server.get("/api/graphs/office?version=1").status_code == 400
    assert server.delete("/api/graphs/office?dry_run=true").status_code == 400
    assert server.get("/api/graphs/office").status_code == 200


def test_an_appended_file_names_its_layer_as_given(server):
    server.put("/api/graphs/days", content="from,to,layer\na,b,first\n")
    for name in ("a+b.csv", "folder/a &b.csv"):
        query = {"append": True, "filename": name}
        server.put("/api/graphs/days", params=query, content="from,to\nb,c\n")
    assert "at most 255" in server.put("/api/graphs/long", params={"filename": "é" * 128}).text
    layers = server.sql("SELECT layer FROM layers WHERE graph = 'days' ORDER BY ALL").json()
    assert layers["rows"] == [["a &b"], ["a+b"], ["first"]]


def test_several_files_come_end_to_end(server):
    files = {"D:mon.csv": "from,to\na,b\n", "tue.csv": "from,to\nb,c\nc,d\n"}
    query = {"filename": list(files), "size": [len(each) for each in files.values()]}
    server.put("/api/graphs/week", params=query, content="".join(files.values()))
    layers = server.store.sql("SELECT layer, edges FROM layers WHERE graph = 'week' ORDER BY ALL")
    assert layers.to_pydict() == {"layer": ["mon", "tue"], "edges": [1, 2]}


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("D:edges.csv", "edges.csv"),
        ("ab:c.csv", "ab_c.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("C:..", "upload"),
    ],
)
def test_a_filename_names_no_drive_stream_or_device_of_windows(given, kept):
    assert safe_name(given, windows=True) == kept


def test_nodes_are_found_and_described_whatever_their_names(server):
    edges = "from,to,layer\nÉva/nodes/1,Bo%2F,work\nÉva/nodes/1,eva,work\nÉva/nodes/1,eva,lunch\n"
    graph = "/api/graphs/a%2Fnodes"
    server.put(graph, content=edges)
    assert server.get(graph).json()["nodes"] == 3
    run = server.until(server.queue("densest", "a/nodes"))["run"]

    def found(text):
        return [row["node"] for row in server.get(f"{graph}/nodes", params={"search": text}).json()]

    assert (found("EVA"), found("éV"), found("%")) == (
        ["eva", "Éva/nodes/1"],
        ["Éva/nodes/1", "eva"],
        ["Bo%2F"],
    )
    assert server.get(f"{graph}/nodes/Bo%252F").json()["degree"] == 1
    node = server.get(f"{graph}/nodes/{quote('Éva/nodes/1', safe='')}").json()
    by_layer = {each["layer"]: each["nodes"] for each in node["neighbours"]}
    assert by_layer == {"work": ["Bo%2F", "eva"], "lunch": ["eva"]}
    assert [(each["run"], each["solution"]) for each in node["solutions"]] == [(run, 1)]


def test_a_solution_is_given_to_draw_and_is_explained(server):
    run = server.store.run("groups", "office")
    address = f"/api/runs/{run.run}"
    network = server.get(f"{address}/network?solution=2").json()
    assert {node["node"] for node in network["nodes"]} == set(run.nodes(2)["node"].to_pylist())
    assert len({(node["x"], node["y"]) for node in network["nodes"]}) == len(network["nodes"])
    assert len(network["edges"]) == run.solutions[1]["edges"]
    assert server.get(f"{address}/network?solution=0").status_code == 404

    chance = f"{address}/figure?kind=chance&solution=2"
    assert "not been tested" in server.get(chance).json()["error"]
    answer = server.post(f"{address}/explain", json={"solution": 2, "trials": 3, "seed": 5}).json()
    assert (answer["solution"], answer["chance"]["trials"], answer["chance"]["seed"]) == (2, 3, 5)
    assert "3 random graphs" in server.get(chance).text


def test_trials_stop_when_the_client_leaves(server):
    def processes():
        return {each for each in server.children() if each.status() != psutil.STATUS_ZOMBIE}

    run = server.store.run("groups", "office").run
    server.post(f"/api/runs/{run}/explain", json={"trials": 0})
    before = processes()
    with pytest.raises(httpx.ReadTimeout):
        server.post(f"/api/runs/{run}/explain", json={"trials": 99_999}, timeout=1)
    wait_until(lambda: before - processes())
    assert server.post(f"/api/runs/{run}/explain", json={"trials": 0}).json()["chance"] is None


def test_head_is_answered_wherever_get_is(server):
    paths = [re.sub(r"\{\w+\}", "0", path) for method, path in server.routes() if method == "GET"]
    for path in [*paths, "/", "/static/pages.js"]:
        head, get = server.head(path), server.get(path)
        assert (head.status_code, head.content) == (get.status_code, b""), path
        assert head.headers["content-length"] == get.headers["content-length"]
    assert head.headers["content-type"].startswith("text/javascript")


@pytest.mark.parametrize(
    ("accept", "format"),
    [
        ("", "json"),
        ("*/*", "json"),
        ("text/*", "csv"),
        ("application/json, TEXT/CSV", "csv"),
        ("text/csv;q=0", "json"),
        ("text/csv; q=0.0, */*", "json"),
        ("text/csv;q=0.5, application/json", "json"),
        ("application/json;q=0, */*", "csv"),
        ("text/csv;q=0.1, application/vnd.apache.arrow.stream;q=0.2", "arrow"),
    ],
)
def test_accept_is_read_with_its_weights(accept, format):
    assert preferred(accept, ("json", "csv", "arrow")) == format


def test_a_refused_type_is_not_sent(server):
    assert server.sql("SELECT 1", accept="text/csv;q=0").json()["rows"] == [[1]]
    assert "error" in server.get("/graph?name=none", headers={"Accept": "text/html;q=0"}).json()


def test_a_mistyped_name_is_refused_before_the_run_is_queued(server):
    def ask(**params):
        body = {"algorithm": "groups", "graph": "hard", "params": params}
        return server.post("/api/runs", content=json.dumps(body))

    node = server.get("/api/graphs/hard/nodes?search=299").json()[-1]["node"]  # among thousands
    runs = server.get("/api/runs").json()
    assert f"Did you mean '{node}'" in ask(around=f"{node}x").json()["error"]
    assert "no label 'x'" in ask(label=["7", "x"], around=node).json()["error"]
    assert ask(around="\ud800").status_code == 400
    assert server.get("/api/runs").json() == runs
    assert server.until(ask(around=node).json()["run"])["status"] == "done"
