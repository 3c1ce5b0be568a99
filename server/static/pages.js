// The pages come whole from the server. Attributes on their elements ask for the behaviour here.

import { placeTip } from "../../graphstore/figures/static/dom.js";
import "../../graphstore/figures/static/drawing.js";
import { nearest } from "../../graphstore/figures/static/viewport.js";
import "./forms.js";
import { addressWith, afterPause, on, refresh, visit } from "./updating.js";

const TYPING_MILLISECONDS = 200;

// Each view has an address, and Back returns to the one before.

let stepping = Promise.resolve();

// Where Next leads is known only once the last press has been answered, so presses take turns.
on("click", "a[data-visit]", (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.rel) stepping = stepping.then(() => visit(link.href));
  else stepping = visit(link.href);
});

let shownQuery = location.search;

window.addEventListener("popstate", () => {
  if (location.search === shownQuery) return; // only a jump within the page
  if (document.getElementById("console")) return; // which follows its address by itself
  if (document.activeElement.matches("input, textarea")) document.activeElement.blur();
  visit(location.href, null);
});

document.addEventListener("visited", () => {
  shownQuery = location.search;
  showChosenRow();
});

// One search is one step back, however many letters it has.
on("input", "form[data-visit] input", (field) => {
  const record = field.defaultValue ? "replaceState" : "pushState";
  const search = () => visit(addressWith(Object.fromEntries(new FormData(field.form))), record);
  afterPause(search, TYPING_MILLISECONDS);
});

on("submit", "form[data-visit]", (_, event) => event.preventDefault());

// The picked node goes into the address, and into each link to another view of the page.
on("pick", "#drawing", (_, { detail: node }) => {
  history.replaceState(null, "", addressWith({ node }, location.href));
  shownQuery = location.search;
  for (const link of document.querySelectorAll("a[data-visit]")) {
    link.href = addressWith({ node }, link.href);
  }
});

on("click", "[data-copy]", async (button) => {
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = "Copied";
    setTimeout(() => button.replaceChildren("Copy link"), 2000);
  } catch {
    prompt("Copy this link:", location.href); // plain HTTP has no clipboard, except on loopback
  }
});

// Choosing a solution: anywhere in its row, with the arrow keys, or in the chart.

on("click", ".picker tbody tr", (row, { target }) => {
  if (target.closest("a")) return;
  row.querySelector("a").focus();
  row.querySelector("a").click();
});

on("keydown", ".picker tbody tr", (row, event) => {
  const next = { ArrowUp: row.previousElementSibling, ArrowDown: row.nextElementSibling }[
    event.key
  ];
  if (!next) return;
  event.preventDefault();
  next.click();
});

let shownRow = null;

function showChosenRow() {
  const link = document.querySelector(".picker [aria-current]");
  if (!link || link.textContent === shownRow) return;
  shownRow = link.textContent;
  const box = link.closest(".scroll");
  const below = link.getBoundingClientRect().top - box.getBoundingClientRect().top;
  if (below < 40 || below > box.clientHeight - 24) box.scrollTop += below - box.clientHeight / 2;
}

function pointNearest(chart, { clientX, clientY }) {
  const svg = chart.querySelector("svg");
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  const gap = ({ cx, cy }) => Math.hypot(cx.baseVal.value - x, cy.baseVal.value - y);
  return nearest(svg.querySelectorAll("circle"), gap, Infinity);
}

on("pointermove", ".chart:has(circle)", (chart, event) => {
  const [point, tip] = [pointNearest(chart, event), chart.querySelector(".tip")];
  const { left, top } = chart.getBoundingClientRect();
  chart.querySelector(".pointed")?.classList.remove("pointed");
  point.classList.add("pointed");
  tip.textContent = point.dataset.tip;
  placeTip(tip, event.clientX - left, event.clientY - top);
});

// A click's own position is rounded to whole pixels, so it could mean another point than was shown.
on("click", ".chart:has(circle)", (chart, event) => {
  const shown = event.pointerType === "mouse" && chart.querySelector(".pointed");
  const { solution } = (shown || pointNearest(chart, event)).dataset;
  visit(addressWith({ solution, page: null }));
});

on("click", "html", (page, { target }) => {
  for (const menu of page.querySelectorAll(".menu[open]")) {
    if (target.closest("summary")?.parentNode !== menu) menu.open = false;
  }
});

document.addEventListener("DOMContentLoaded", async () => {
  showChosenRow();
  const live = () => document.querySelector("[data-live]");
  while (live()) {
    await new Promise((resume) => setTimeout(resume, 1000 * live().dataset.live));
    // A server that is restarting will answer again later.
    if (live() && !document.hidden) await refresh(live().id).catch(console.warn);
  }
});
