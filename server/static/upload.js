// The upload. Each change sends the files for a dry run, and the server keeps nothing meanwhile.
// Only what is shown can be stored: the reading of the files, and its effect on the named graph.

import { request } from "../../graphstore/figures/static/dom.js";
import { filled, inPath } from "./fields.js";
import { afterPause, fetchHtml, on, unflagged, updateChildren, whileLoading } from "./updating.js";

const WAYS_TO_JOIN = [["source", "target"], ["members"], ["group", "member"]];
const TAKE_SEVERAL = ["label", "layer", "layer_columns"];
const GUESSED_UNLESS_REFUSED = ["label", "layer", "weight", "time"];
const RENAME_COLUMNS = ["sheet", "no_header", "columns", "skip", "format"];

let columnsOf = {}; // by role, once the user has had a say
let before = null; // the pickers' roles, when the user turned to the one last changed
let chosenNames = "";

function chosenFiles(form) {
  return [...form.elements.file.files, ...form.querySelector("#annotations").files];
}

function filesQuery(form, more) {
  const options = { ...filled(form.querySelector("#options")), ...columnsOf, ...more };
  if (options.source || options.target || options.group) delete options.member_separator;
  if (form.querySelector("#annotations").files.length) options.annotations = "last";
  return new URLSearchParams([
    ...Object.entries(options).flatMap(([name, value]) => [value].flat().map((one) => [name, one])),
    ...chosenFiles(form).flatMap((file) => [
      ["filename", file.name],
      ["size", file.size],
    ]),
  ]);
}

async function sendFiles(form, fetcher, address) {
  const files = chosenFiles(form);
  try {
    return await fetcher(address, { method: "PUT", body: new Blob(files) });
  } catch (error) {
    // A browser refuses to read a file that has changed since it was chosen.
    const reads = await Promise.allSettled(files.map((file) => file.slice(0, 1).arrayBuffer()));
    const changed = files[reads.findIndex(({ status }) => status === "rejected")];
    if (!changed) throw error;
    form.elements.file.value = ""; // or choosing the same file would count as no change
    begin(form);
    throw new Error(`${changed.name} has changed or moved since you chose it. Choose it again.`);
  }
}

// A part of the form that the server fills. `address` says what it should show now.
class Preview {
  shown = null;
  #isLoading = false;

  constructor(id, address, fetcher) {
    Object.assign(this, { id, address, fetcher });
  }

  isReady(form) {
    return this.shown === this.address(form) && form.querySelector(`#${this.id} [data-ready]`);
  }

  // One request at a time. Changes made during it are shown by the next.
  async refresh(form) {
    if (this.#isLoading) return;
    const [part, problem] = [form.querySelector(`#${this.id}`), form.querySelector("#trouble")];
    part.ariaBusy = this.#isLoading = true;
    try {
      while (form.elements.file.files.length && this.shown !== this.address(form)) {
        const [address, [file]] = [this.address(form), form.elements.file.files];
        [this.shown, problem.textContent] = [null, ""];
        const fresh = await whileLoading(this.fetcher(form, address));
        if (address !== this.address(form) || file !== form.elements.file.files[0]) continue;
        updateChildren(part, fresh.body);
        for (const picker of part.querySelectorAll("select")) picker.value = picker.dataset.value;
        this.shown = address;
      }
    } catch (error) {
      problem.textContent = unflagged(error.message);
    }
    part.ariaBusy = this.#isLoading = false;
    allowStoring(form);
  }
}

const reading = new Preview(
  "preview",
  (form) => {
    const { graph, mode } = form.elements;
    return `/preview?${filesQuery(form, mode.value === "append" && { append_to: graph.value })}`;
  },
  (form, address) => sendFiles(form, fetchHtml, address),
);

const effect = new Preview(
  "effect",
  ({ elements: { graph, mode } }) =>
    `/preview/effect?${new URLSearchParams({ graph: graph.value, mode: mode.value })}`,
  (_, address) => fetchHtml(address),
);

// Storing under a new name needs no look at its effect, since the server refuses a taken one.
function allowStoring(form) {
  const isReady = reading.isReady(form) && (!form.elements.mode.value || effect.isReady(form));
  form.querySelector(".primary").disabled = !isReady;
  return isReady;
}

function preview(form) {
  allowStoring(form);
  reading.refresh(form);
  effect.refresh(form);
}

export async function store(form) {
  if (!allowStoring(form)) return;
  const [graph, mode] = [form.elements.graph.value, form.elements.mode.value];
  const address = `/api/graphs/${inPath(graph)}?${filesQuery(form, mode && { [mode]: true })}`;
  const summary = await (await sendFiles(form, request, address)).json();
  location.assign(`/graph?${new URLSearchParams({ name: summary.graph })}`);
}

// Start on newly chosen files. The same files again, as after an edit, keep their options.
function begin(form) {
  const { file, graph, mode } = form.elements;
  const files = [...file.files];
  form.querySelector("#reading").hidden = !files.length;
  form.querySelector("#preview").replaceChildren();
  reading.shown = effect.shown = null;
  mode.value = "";
  const names = String(files.map(({ name }) => name));
  if (files.length && names !== chosenNames) {
    const largest = files.reduce((one, other) => (other.size > one.size ? other : one));
    graph.value = largest.name.split(".")[0];
    for (const field of form.querySelectorAll("#options [name]")) setField(field, "");
    form.querySelector("#annotations").value = "";
    [chosenNames, columnsOf, before] = [names, {}, null];
  }
  preview(form);
}

function setField(field, value) {
  field[field.type === "checkbox" ? "checked" : "value"] = value;
}

// Set some options, as a reading or a piece of advice gives them. A column has only one role.
function apply(form, options) {
  if (RENAME_COLUMNS.some((name) => name in options)) columnsOf = {};
  before = null;
  for (const [name, value] of Object.entries(options)) {
    const field = form.querySelector(`#options [name="${name}"]`);
    if (field) {
      setField(field, value);
      continue;
    }
    const isFree = (column) => column === "_" || ![value].flat().includes(column);
    for (const role of Object.keys(columnsOf)) columnsOf[role] = columnsOf[role].filter(isFree);
    columnsOf[name] = [value].flat();
  }
  preview(form);
}

// Keep every picker as it was, but for those that the changed one rules out. Keys go through a
// picker's choices one by one, so what a choice on the way ruled out must come back.
function assign(changed) {
  const pickers = [...changed.form.querySelectorAll("[data-column]")];
  if (before?.changed !== changed) before = { changed, roles: pickers.map(({ value }) => value) };
  const role = changed.value;
  const otherWays = WAYS_TO_JOIN.filter((roles) => !roles.includes(role));
  const ruledOut = otherWays.length < WAYS_TO_JOIN.length ? otherWays.flat() : [];
  if (!TAKE_SEVERAL.includes(role)) ruledOut.push(role);
  const refused = GUESSED_UNLESS_REFUSED.filter(
    (each) => columnsOf[each] || pickers.some(({ dataset }) => dataset.value === each),
  );
  columnsOf = {};
  pickers.forEach((picker, index) => {
    const kept = ruledOut.includes(before.roles[index]) ? "" : (before.roles[index] ?? "");
    if (picker !== changed) picker.value = kept;
    const { value, dataset } = picker;
    if (value) columnsOf[value] = [...(columnsOf[value] ?? []), dataset.column];
  });
  for (const each of refused) columnsOf[each] ??= ["_"];
  if ((columnsOf.time?.[0] ?? "_") === "_") changed.form.elements.bucket.value = "";
}

on("change", "#upload :is(input, select)", (field) => {
  if (field.name === "file") return begin(field.form);
  if (field.id === "sheets") return apply(field.form, { sheet: field.value });
  if (field.dataset.column !== undefined) assign(field);
  else if (RENAME_COLUMNS.includes(field.name)) columnsOf = {};
  preview(field.form);
});

on("input", "#upload input:not([type])", ({ form }) => {
  allowStoring(form);
  afterPause(() => preview(form), 600);
});

// Enter in an option shows its reading. It must not also store it.
on("keydown", "#options :is(input, select)", ({ form }, event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  preview(form);
});

on("click", "[data-reading]", ({ form, dataset }) => {
  columnsOf = {};
  apply(form, JSON.parse(dataset.reading));
});

on("click", "[data-advice]", ({ form, dataset }) => apply(form, JSON.parse(dataset.advice)));

for (const type of ["dragover", "dragleave", "drop"]) {
  on(type, "html:has(#upload)", (page, event) => {
    const [form, { types, files }] = [page.querySelector("#upload"), event.dataTransfer];
    if (!types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("awaiting", type === "dragover");
    if (type !== "drop") return;
    form.elements.file.files = files;
    begin(form);
  });
}

// After Back, a browser may bring back the files and the fields, which no longer fit the store.
window.addEventListener("pageshow", ({ persisted }) => {
  const form = document.getElementById("upload");
  if (form && (persisted || form.querySelector("#reading").hidden)) begin(form);
});
