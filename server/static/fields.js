// Reading forms, and sending what they hold.

import { request } from "../../graphstore/figures/static/dom.js";

// The fields that were filled in. Checkboxes give true, and multiple choices a list.
export function filled(parent) {
  const values = {};
  for (const field of parent.querySelectorAll("[name]")) {
    let value = field.type === "checkbox" ? field.checked : field.value;
    if (field.multiple) value = inOrderChosen(field).map((option) => option.value);
    if (value && value.length !== 0) values[field.name] = value;
  }
  return values;
}

// The order matters: a run's edges are those of its first dense layer.
export function inOrderChosen(select) {
  const earlier = (select.chosen ?? []).filter((option) => option.selected);
  select.chosen = [...new Set([...earlier, ...select.selectedOptions])];
  return select.chosen;
}

// Quote a name for a path. A browser would drop "." and "..", so those get a space.
export function inPath(name) {
  return encodeURIComponent(/^\.\.?$/.test(name) ? `${name} ` : name);
}

export function asJson(body, headers) {
  const json = { ...headers, "Content-Type": "application/json" };
  return { method: "POST", body: JSON.stringify(body), headers: json };
}

export function post(address, body, { headers, signal } = {}) {
  return request(address, { ...asJson(body, headers), signal });
}
