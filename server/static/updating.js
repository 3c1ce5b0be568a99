// Bringing the page up to date from the server, without losing the reader's place in it.

import { element, request } from "../../graphstore/figures/static/dom.js";

// Listening on the document also covers the elements that come later.
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

let pause = 0;

// Act once the user has stopped typing.
export function afterPause(act, milliseconds) {
  clearTimeout(pause);
  pause = setTimeout(act, milliseconds);
}

let underWay = 0;

// Show that something is loading until the promise settles.
export async function whileLoading(promise) {
  const show = (change) => {
    underWay += change;
    document.getElementById("loading").textContent = underWay ? "Loading…" : "";
  };
  show(1);
  try {
    return await promise;
  } finally {
    show(-1);
  }
}

// Messages name the command line's flags, for which the pages have fields.
export function unflagged(message) {
  const quoted = (_, flag) => `“${flag.replaceAll("-", " ")}”`;
  return message.replace(/(?<![\w'"-])--([a-z][a-z-]*)/g, quoted);
}

export async function fetchHtml(address, options) {
  const html = await (await request(address, options)).text();
  return new DOMParser().parseFromString(html, "text/html");
}

// Change only what differs, so that focus, scrolling, open details and typed text all stay.
export function updateChildren(old, fresh) {
  const [had, wanted] = [[...old.childNodes], [...fresh.childNodes]];
  const focused = old.contains(document.activeElement) && document.activeElement;
  const keyOf = (node) =>
    `${node.nodeName} ${node.getAttribute?.("id")} ${node.getAttribute?.("name")}`;
  wanted.forEach((node, index) => {
    if (!had[index]) old.append(node);
    else if (keyOf(had[index]) === keyOf(node)) update(had[index], node);
    else had[index].replaceWith(node);
  });
  for (const node of had.slice(wanted.length)) node.remove();
  if (focused && !focused.isConnected) old.closest("[tabindex]")?.focus({ preventScroll: true });
}

const SET_IN_THE_BROWSER = ["open", "aria-busy"];

function update(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const isRetyped = old.defaultValue !== fresh.defaultValue && old !== document.activeElement;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (SET_IN_THE_BROWSER.includes(name) || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  if (!old.localName.includes("-")) updateChildren(old, fresh); // our own elements fill themselves
  if (isRetyped) old.value = old.defaultValue;
}

let visiting = null; // the visit under way: its `address`, and its `stopper`

// Show another view of this page. `record` is "pushState", "replaceState", or null for neither.
export async function visit(address, record = "pushState") {
  visiting?.stopper.abort();
  visiting = { address, stopper: new AbortController() };
  const { signal } = visiting.stopper;
  try {
    const fresh = await whileLoading(fetchHtml(address, { signal }));
    visiting = null;
    if (record && new URL(address, location).href !== location.href)
      history[record](null, "", address);
    document.title = fresh.title;
    updateChildren(document.getElementById("main"), fresh.getElementById("main"));
    document.dispatchEvent(new Event("visited"));
  } catch {
    if (!signal.aborted) location.assign(address); // which shows what is wrong
  }
}

// The address of this view, or of the one on its way, with changes. An empty value is left out.
export function addressWith(changes, address = visiting?.address ?? location.href) {
  const query = new URL(address, location.href).searchParams;
  for (const [name, value] of Object.entries(changes)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  return `${location.pathname}${query.size ? "?" : ""}${query}`;
}

export async function refresh(id) {
  const address = location.href;
  const fresh = (await fetchHtml(address)).getElementById(id);
  if (fresh && address === location.href) update(document.getElementById(id), fresh);
}

// <late-part src>: a part of the page that is slow to make. What it held is dimmed meanwhile.
class LatePart extends HTMLElement {
  static observedAttributes = ["src"];
  #loading = null;

  attributeChangedCallback() {
    this.load();
  }

  async load(address = this.getAttribute("src"), options = {}) {
    this.#loading?.abort();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    this.ariaBusy = true;
    try {
      updateChildren(this, (await whileLoading(fetchHtml(address, { ...options, signal }))).body);
    } catch (error) {
      if (signal.aborted) return;
      this.replaceChildren(element("p", { class: "problem", role: "alert" }, error.message));
    }
    this.ariaBusy = false;
  }
}

customElements.define("late-part", LatePart);
