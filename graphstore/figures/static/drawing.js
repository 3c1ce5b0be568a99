// <dense-drawing>: a network to explore, for pages, reports and notebooks alike.
//
// Its data is fetched from `src`, or is the JSON in `data-network`. It replaces what the element
// holds, which is what readers without scripts see. `node` names the picked node, and the event
// "pick" tells when the reader changes it. A node's page is at `node-page` followed by its name.

import { edgeFacts, neighbourList, nodeFacts, Switches } from "./captions.js";
import { counted, element, fill, placeTip, request } from "./dom.js";
import { KEYS_HELP, watchGestures } from "./gestures.js";
import { Network } from "./network.js";
import { Painter } from "./painter.js";
import { Viewport } from "./viewport.js";

class Drawing extends HTMLElement {
  static observedAttributes = ["src", "node"];
  #view = new Viewport();
  #network = null;
  #loading = null;
  #switches = [];
  #off = { labels: new Set(), layers: new Set() }; // it outlasts a change of `src`
  #colourBy = null;

  connectedCallback() {
    if (this.painter) return;
    this.#build();
    this.#load();
  }

  attributeChangedCallback(attribute, _, value) {
    if (attribute === "src" && this.painter) this.#load();
    if (attribute === "node" && this.#network) {
      this.#showPicked(this.#network.named.get(value) ?? null);
    }
  }

  #build() {
    const canvas = element("canvas", { tabindex: 0, role: "application", "aria-label": "Drawing" });
    this.painter = new Painter(canvas, this.#view);
    this.tip = element("div", { class: "tip", role: "tooltip", hidden: "" });
    this.status = element("div", { class: "state", role: "status" });
    this.stage = element("div", { class: "stage" }, canvas, this.tip, this.status);
    this.names = element("datalist", { id: `nodes-${Math.random().toString(36).slice(2)}` });
    this.picked = element("div", { class: "picked", "aria-live": "polite", tabindex: -1 });
    this.legend = element("div");
    this.note = element("div", { class: "quiet" });
    const keys = element("div", { class: "keys quiet" }, KEYS_HELP);
    this.stage.append(keys);
    const parts = [this.#tools(), this.stage, this.picked, this.legend, this.note, this.names];
    this.prepend(element("div", { class: "explorer" }, parts));
    const whenLoaded =
      (act) =>
      (...values) =>
        this.#network && act.apply(this, values);
    watchGestures(canvas, this.#view, {
      move: whenLoaded(this.#moved),
      hover: whenLoaded(this.#hover),
      tap: whenLoaded(this.#tap),
      step: whenLoaded(this.#step),
    });
    const resized = () => this.stage.clientWidth !== this.#view.width && this.#fit();
    new ResizeObserver(whenLoaded(resized)).observe(this.stage);
  }

  #tools() {
    const zoomer = (text, name, factor) => {
      const onclick = () => {
        this.#view.zoomBy(factor);
        if (this.#network) this.#moved();
      };
      return element("button", { type: "button", "aria-label": name, onclick }, text);
    };
    const find = ({ target }) => {
      const node = target.value.trim() ? this.#network?.find(target.value) : null;
      if (this.#network) this.#pick(node ?? null);
      if (node === undefined) fill(this.picked, `No node drawn here is called ${target.value}.`);
    };
    const finder = element("input", {
      type: "search",
      placeholder: "Find a node",
      "aria-label": "Find a node",
      list: this.names.id,
      oninput: find,
    });
    const zoomers = [zoomer("+", "Zoom in", 1.5), zoomer("−", "Zoom out", 1 / 1.5)];
    return element("div", { class: "tools" }, finder, zoomers, zoomer("Fit", "Fit", 0));
  }

  async #load() {
    this.#loading?.abort();
    this.#loading = new AbortController();
    const [{ signal }, address] = [this.#loading, this.getAttribute("src")];
    this.stage.ariaBusy = true;
    this.status.textContent = "Drawing…";
    try {
      const data = address
        ? await (await request(address, { signal })).json()
        : JSON.parse(this.dataset.network);
      this.#show(new Network(data, this.#off, this.#colourBy));
      this.status.textContent = "";
    } catch (error) {
      if (signal.aborted) return;
      this.status.textContent = error.message;
    }
    this.stage.ariaBusy = false;
  }

  #show(network) {
    const { nodes, allEdges, kinds, data } = network;
    this.#network = network;
    const size = `${counted(nodes.length, "node")} and ${counted(allEdges.length, "edge")}`;
    this.painter.canvas.ariaLabel = `A drawing of ${size}. ${KEYS_HELP}`;
    this.#switches = kinds.map((kind) => new Switches(network, kind, () => this.#switched()));
    const rows = this.#switches.map((switches) => switches.element);
    const options = nodes.map((node) => element("option", { value: node.node }));
    fill(this.legend, rows);
    fill(this.names, options);
    fill(this.note, data.notes.join(" "));
    this.querySelector("input").value = "";
    this.#fit();
    this.#showPicked(network.named.get(this.getAttribute("node")) ?? null);
  }

  #fit() {
    const { clientWidth, clientHeight } = this.stage;
    if (!clientWidth) return; // as in a notebook's hidden cell
    this.#view.fit(this.#network, clientWidth, clientHeight);
    this.#moved();
    this.painter.restart();
  }

  #switched() {
    const { data, kinds, off, colourBy } = this.#network;
    this.#colourBy = colourBy;
    for (const kind of kinds) {
      for (const { name } of data[kind]) this.#off[kind].delete(name);
      for (const name of off[kind]) this.#off[kind].add(name);
    }
    this.#network.refresh();
    for (const switches of this.#switches) switches.update();
    this.painter.restart();
    this.#showPicked(this.painter.picked);
  }

  #moved() {
    this.stage.classList.toggle("zoomed", this.#view.zoom > 1);
    this.#point(null);
    this.painter.moved();
  }

  #hover(x, y) {
    const edges = (this.painter.picked ?? this.#network).edges;
    this.#point(this.#view.nodeAt(x, y) ?? this.#view.edgeAt(x, y, edges), x, y);
  }

  #point(thing, x, y) {
    if (thing !== this.painter.hovered) {
      this.painter.hovered = thing;
      this.painter.repaint();
      if (thing) fill(this.tip, thing.ends ? edgeFacts(thing, this.#network) : nodeFacts(thing));
      this.stage.classList.toggle("on-node", Boolean(thing?.edges));
    }
    if (thing) placeTip(this.tip, x, y);
    else this.tip.hidden = true;
  }

  #tap(x, y) {
    const node = this.#view.nodeAt(x, y);
    this.#hover(x, y); // a finger cannot hover, so a tap on an edge shows it
    if (node || !this.painter.hovered) this.#pick(node);
  }

  #step(way) {
    const { nodes } = this.#network;
    const place = this.painter.picked ? nodes.indexOf(this.painter.picked) + way : Math.min(0, way);
    this.#pick(way ? nodes.at(place % nodes.length) : null);
  }

  #pick(node) {
    if (node) this.#view.reveal(node);
    this.#moved();
    this.setAttribute("node", node?.node ?? "");
    this.dispatchEvent(new CustomEvent("pick", { bubbles: true, detail: node?.node }));
  }

  #showPicked(node) {
    this.painter.picked = node;
    this.#point(null);
    if (this.picked.contains(document.activeElement)) this.picked.focus();
    if (!node) return fill(this.picked);
    const href = this.getAttribute("node-page")?.concat(encodeURIComponent(node.node));
    const isElsewhere = href && new URL(href, location).href !== location.href;
    const link = isElsewhere && element("a", { href }, "Open its page");
    const neighbours = neighbourList(node, {
      pick: (other) => this.#pick(other),
      point: (edge) => this.#point(edge, 0, this.#view.height),
    });
    fill(this.picked, element("div", { class: "row facts" }, nodeFacts(node), link), neighbours);
  }
}

// A notebook runs this script once for each output.
if (!customElements.get("dense-drawing")) customElements.define("dense-drawing", Drawing);
