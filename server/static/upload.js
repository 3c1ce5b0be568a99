// The upload. Each change sends the files for a dry run, and the server keeps nothing meanwhile.

import { request } from "../../graphstore/figures/static/dom.js";
import { filled } from "./fields.js";
import { fetchHtml, on, unflagged, updateChildren, whileLoading } from "./updating.js";

const WAYS_TO_JOIN = [["source", "target"], ["members"], ["group", "member"]];
const TAKE_SEVERAL = ["label", "layer", "layer_columns"];
const GUESSED_UNLESS_REFUSED = ["label", "layer", "weight"];

let columnsOf = {}; // by role, once the user has had a say
let before = null; // the pickers' roles, when the user turned to the one last changed
let isPreviewing = false;
let isOutdated = false;

function send(form, fetcher, path, more) {
  const files = [...form.elements.file.files];
  const options = { ...filled(form.querySelector("#options")), ...columnsOf, ...more };
  if (options.source || options.target || options.group) delete options.member_separator;
  const query = new URLSearchParams([
    ...Object.entries(options).flatMap(([name, value]) => [value].flat().map((one) => [name, one])),
    ...files.flatMap((file) => [
      ["filename", file.name],
      ["size", file.size],
    ]),
  ]);
  return fetcher(`${path}?${query}`, { method: "PUT", body: new Blob(files) });
}

export async function store(form) {
  const [graph, mode] = [form.elements.graph.value, form.elements.mode.value];
  const path = `/api/graphs/${encodeURIComponent(graph)}`;
  const summary = await (await send(form, request, path, mode && { [mode]: true })).json();
  location.assign(`/graph?${new URLSearchParams({ name: summary.graph })}`);
}

// One dry run at a time. Changes made during it are shown by the next.
async function preview(form) {
  isOutdated = true;
  if (isPreviewing) return;
  const [part, problem] = [form.querySelector("#preview"), form.querySelector(":scope > .problem")];
  const { graph, mode } = form.elements;
  part.ariaBusy = isPreviewing = true;
  while (isOutdated) {
    isOutdated = false;
    problem.textContent = "";
    try {
      const more = mode.value === "append" && { append_to: graph.value };
      const fresh = await whileLoading(send(form, fetchHtml, "/preview", more));
      if (!isOutdated) updateChildren(part, fresh.body);
    } catch (error) {
      problem.textContent = unflagged(error.message);
    }
  }
  for (const picker of part.querySelectorAll("[data-column]")) picker.value = picker.dataset.role;
  form.querySelector(".primary").disabled = !part.querySelector("[data-ready]");
  part.ariaBusy = isPreviewing = false;
}

function begin(form) {
  const { files } = form.elements.file;
  form.querySelector("#reading").hidden = !files.length;
  if (!files.length) return;
  const largest = [...files].reduce((one, other) => (other.size > one.size ? other : one));
  form.elements.graph.value = largest.name.split(".")[0];
  for (const field of form.querySelectorAll("#options [name]")) {
    if (field.type === "checkbox") field.checked = false;
    else field.value = "";
  }
  columnsOf = {};
  form.querySelector("#preview").replaceChildren();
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
    (each) => columnsOf[each] || pickers.some(({ dataset }) => dataset.role === each),
  );
  columnsOf = {};
  pickers.forEach((picker, index) => {
    const kept = ruledOut.includes(before.roles[index]) ? "" : (before.roles[index] ?? "");
    if (picker !== changed) picker.value = kept;
    const { value, dataset } = picker;
    if (value) columnsOf[value] = [...(columnsOf[value] ?? []), dataset.column];
  });
  for (const each of refused) columnsOf[each] ??= ["_"];
  const { bucket } = changed.form.elements;
  bucket.value = columnsOf.time ? bucket.value || "month" : "";
}

on("change", "#upload :is(input, select)", (field) => {
  if (field.type === "file") return begin(field.form);
  if (field.name === "graph" && field.form.elements.mode.value !== "append") return;
  if (field.dataset.column !== undefined) assign(field);
  preview(field.form);
});

on("click", "[data-reading]", ({ form, dataset }) => {
  [columnsOf, before] = [{}, null];
  for (const [name, value] of Object.entries(JSON.parse(dataset.reading))) {
    const field = form.querySelector(`#options [name="${name}"]`);
    if (field) field[field.type === "checkbox" ? "checked" : "value"] = value;
    else columnsOf[name] = value;
  }
  preview(form);
});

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

// After Back, a browser may bring the chosen files back without saying so.
window.addEventListener("pageshow", () => {
  const form = document.getElementById("upload");
  if (form?.querySelector("#reading").hidden) begin(form);
});
