// The SQL page. The address holds the query, and the box and the result both follow the address.

import { element } from "../../graphstore/figures/static/dom.js";
import { asJson, post } from "./fields.js";
import { on } from "./updating.js";

const LONGEST_SENT = 4000; // a longer query goes after the #, which browsers keep to themselves

let shownSql = null;

function showAddressedQuery() {
  const box = document.querySelector("#console textarea");
  if (!box) return;
  const [card, given] = [document.getElementById("result"), location.search || location.hash];
  shownSql = new URLSearchParams(given.slice(1)).get("query");
  box.value = shownSql ?? box.defaultValue;
  shownSql &&= box.value; // with the box's own line ends
  for (const example of box.form.querySelectorAll("[data-query]")) {
    example.ariaCurrent = example.dataset.query === shownSql;
  }
  card.hidden = !shownSql;
  card.classList.remove("outdated");
  if (shownSql) card.querySelector("late-part").load("/sql/result", asJson({ query: shownSql }));
}

function runQuery(query) {
  const encoded = String(new URLSearchParams({ query }));
  const address = `/sql${encoded.length > LONGEST_SENT ? "#" : "?"}${encoded}`;
  if (query !== shownSql) history.pushState(null, "", address);
  showAddressedQuery();
}

export async function query(form, button) {
  const { value: query } = form.elements.query;
  if (button?.value !== "csv") return runQuery(query);
  const response = await post("/api/sql", { query }, { headers: { Accept: "text/csv" } });
  const csv = new Uint8Array(await response.arrayBuffer());
  const mark = csv.some((byte) => byte > 127) ? "\ufeff" : ""; // for Excel, as in exported files
  element("a", { href: URL.createObjectURL(new Blob([mark, csv])), download: "query.csv" }).click();
  if (response.headers.get("X-Truncated") === "true") {
    throw new Error("The file was cut short at the server's limit. densegraph sql has none.");
  }
}

on("click", "[data-query]", ({ dataset }) => runQuery(dataset.query));

on("input", "#console textarea", (box) => {
  document.getElementById("result").classList.toggle("outdated", box.value !== shownSql);
});

// Not sooner, since after Back a browser puts its own idea of the text into the box.
window.addEventListener("pageshow", showAddressedQuery);
window.addEventListener("popstate", showAddressedQuery);
