// What each form does, by its data-action, and what the buttons do that call the API.

import { element, fill, request } from "../../graphstore/figures/static/dom.js";
import { filled, inOrderChosen, post } from "./fields.js";
import { addressWith, on, refresh, unflagged, visit, whileLoading } from "./updating.js";
import { store } from "./upload.js";

const ACTIONS = { store, run, explain, schedule, query };

async function startRun(body) {
  location.assign(`/runs/${(await (await post("/api/runs", body)).json()).run}`);
}

function run(form) {
  const { graph, algorithm } = form.dataset;
  return startRun({ graph, algorithm, params: filled(form) });
}

async function explain(form) {
  const [part, { runNumber, solution }] = [form.closest("late-part"), form.dataset];
  const stopper = new AbortController();
  form.querySelector("[data-stop]").onclick = () => {
    stopper.abort();
    form.querySelector("button").focus();
  };
  await post(`/api/runs/${runNumber}/explain`, { solution, ...filled(form) }, stopper);
  await part.load();
}

async function schedule(form) {
  await post("/api/schedules", filled(form));
  await refresh("schedules");
  form.reset();
}

async function query(form, button) {
  const values = filled(form);
  if (button?.value !== "csv") {
    const isRepeat = values.query === new URLSearchParams(location.search).get("query");
    return isRepeat ? document.querySelector("late-part").load() : visit(addressWith(values));
  }
  const response = await post("/api/sql", values, { headers: { Accept: "text/csv" } });
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: "query.csv" }).click();
  if (response.headers.get("X-Truncated") === "true") {
    throw new Error("The file was cut short at the server's limit. densegraph sql has none.");
  }
}

// A busy control takes no second press. It is not disabled, since it would then lose the focus.
async function busyWith(control, work, report) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = true;
  try {
    await whileLoading(work());
  } catch (error) {
    if (error.name !== "AbortError") report(unflagged(error.message));
  }
  control.ariaBusy = false;
}

on("submit", "form[data-action]", (form, event) => {
  event.preventDefault();
  const report = (message) => fill(form.querySelector(":scope > .problem"), message);
  report("");
  busyWith(form, () => ACTIONS[form.dataset.action](form, event.submitter), report);
});

on("click", "[data-run]", (button) => {
  busyWith(button, () => startRun(JSON.parse(button.dataset.run)), alert);
});

on("click", "[data-call]", (button) => {
  const { call, confirm: question, then } = button.dataset;
  const [method, address] = call.split(" ");
  const work = async () => {
    await request(address, { method });
    if (then) location.assign(then);
    else await refresh(button.closest("[data-live]").id);
  };
  if (!question || confirm(question)) busyWith(button, work, alert);
});

on("keydown", "textarea", ({ form }, event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});

on("change", "select[multiple]", inOrderChosen);

on("input", "[list=node-names]", async (field) => {
  const search = field.value;
  const nodes = `/api/graphs/${encodeURIComponent(field.form.dataset.graph)}/nodes`;
  const found = await (
    await request(`${nodes}?${new URLSearchParams({ search, limit: 20 })}`)
  ).json();
  const options = found.map(({ node }) => element("option", { value: node }));
  if (search === field.value) fill(field.list, options);
});
