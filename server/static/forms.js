// What each form does, by its data-action, and what the buttons do that call the API.

import { element, fill, request } from "../../graphstore/figures/static/dom.js";
import { query } from "./console.js";
import { filled, inOrderChosen, inPath, post } from "./fields.js";
import { on, refresh, unflagged, whileLoading } from "./updating.js";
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

// A busy control takes no second press. It is not disabled, since it would then lose the focus.
// Nor does one in a part that is being replaced, since it would act on what that showed before.
async function busyWith(control, work, report) {
  if (control.closest("[aria-busy=true]")) return;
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
  const body = JSON.parse(button.dataset.run);
  const period = document.getElementById("window");
  Object.assign(body.params, period && filled(period));
  busyWith(button, () => startRun(body), alert);
});

on("click", "[data-batch]", (button) => {
  const period = Object.entries(filled(document.getElementById("window")));
  const lines = period.map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  const start = async () => {
    const response = await post("/api/batches", {
      text: [button.dataset.batch, ...lines].join("\n"),
    });
    location.assign(`/batches/${(await response.json()).batch}`);
  };
  busyWith(button, start, alert);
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

// Narrow a long list of labels or layers to those that hold the typed text. Chosen ones stay.
on("input", "[data-narrows]", async (field) => {
  const [search, { graph }] = [field.value, field.form.dataset];
  const select = field.form.elements[field.dataset.narrows];
  const asked = new URLSearchParams({ graph, kind: field.dataset.kind, search });
  const names = await (await request(`/graph/tags?${asked}`)).json();
  if (search !== field.value) return;
  const kept = [...select.options].filter((option) => option.selected || !option.value);
  const isNew = (name) => !kept.some((option) => option.value === name);
  const others = names.filter(isNew).map((name) => element("option", { value: name }, name));
  fill(select, kept, others);
});

on("keydown", "[data-narrows]", (_, event) => event.key === "Enter" && event.preventDefault());

// Another run has other solutions, so the number to compare with starts again.
on("change", "[name=other_run]", ({ form, selectedOptions: [run] }) => {
  Object.assign(form.elements.other, { value: "", max: run.dataset.solutions });
});

on("input", "[list=node-names]", async (field) => {
  const search = field.value;
  const nodes = `/api/graphs/${inPath(field.form.dataset.graph)}/nodes`;
  const found = await (
    await request(`${nodes}?${new URLSearchParams({ search, limit: 20 })}`)
  ).json();
  const options = found.map(({ node }) => element("option", { value: node }));
  if (search === field.value) fill(field.list, options);
});
