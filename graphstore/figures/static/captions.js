// The words around a drawing: its tooltips, the picked node's neighbours, and its switches.

import { counted, element, fill, listed } from "./dom.js";
import { otherEnd, PLAIN } from "./network.js";

const MOST_ATTRIBUTES = 12;
const MOST_NEIGHBOURS = 200;
const FIRST_SWITCHES = 8;
const MORE_SWITCHES = 50;

export function nodeFacts(node) {
  const attributes = Object.entries(node.attributes);
  const more = attributes.length - MOST_ATTRIBUTES;
  return [
    element("b", {}, node.node),
    element("div", {}, `${counted(node.edges.length, "neighbour")} here`),
    ...attributes.slice(0, MOST_ATTRIBUTES).map(([name, value]) => fact(name, value)),
    more > 0 && element("div", { class: "quiet" }, `and ${counted(more, "more attribute")}`),
  ];
}

export function edgeFacts(edge, network) {
  const texts = edge.first_records.map((record) => network.data.records[record]).filter(Boolean);
  return [
    element("b", {}, `${edge.source} – ${edge.target}`),
    ...network.kinds.map((kind) => edge[kind].length > 0 && fact(kind, listed(edge[kind], 10))),
    edge.weight !== 1 && fact("weight", String(Number(edge.weight.toPrecision(6)))),
    (edge.records > 1 || texts.length > 0) && fact("records", String(edge.records)),
    ...texts.map((text) => element("q", {}, text)),
  ];
}

function fact(name, value) {
  return element("div", {}, element("span", { class: "quiet" }, `${name} `), value);
}

// `on.point` shows an edge and `on.pick` goes along it, so all can be read without a mouse.
export function neighbourList(node, on) {
  const edges = node.edges.toSorted((one, other) => other.weight - one.weight);
  const button = (edge) => {
    const [point, leave] = [() => on.point(edge), () => on.point(null)];
    const listeners = {
      onfocus: point,
      onpointerenter: point,
      onblur: leave,
      onpointerleave: leave,
    };
    const onclick = () => on.pick(otherEnd(edge, node));
    return element("button", { type: "button", onclick, ...listeners }, otherEnd(edge, node).node);
  };
  const more = edges.length > MOST_NEIGHBOURS && `and ${edges.length - MOST_NEIGHBOURS} more`;
  return element("div", { class: "row" }, edges.slice(0, MOST_NEIGHBOURS).map(button), more);
}

// A row of switches for the labels or the layers. It is its own legend.
export class Switches {
  #shown = FIRST_SWITCHES;

  constructor(network, kind, changed) {
    Object.assign(this, { network, kind, changed });
    this.element = element("div", { class: "row", role: "group", "aria-label": kind });
    const isColoured = (tag) => network.coloured.includes(tag);
    this.tags = network.data[kind].toSorted((one, other) => isColoured(other) - isColoured(one));
    this.update();
  }

  update() {
    const { network, kind } = this;
    const [tags, off] = [this.tags, network.off[kind]];
    const first = tags.filter(
      (tag, index) => index < this.#shown || network.coloured.includes(tag),
    );
    const focused = this.element.querySelector(":focus");
    const showMore = () => {
      this.#shown += MORE_SWITCHES;
    };
    const flipAll = () => {
      network.off[kind] = new Set(off.size ? [] : tags.map((tag) => tag.name));
    };
    const takeColours = () => {
      network.colourBy = kind;
    };
    fill(
      this.element,
      element("span", { class: "quiet" }, kind === "labels" ? "Labels" : "Layers"),
      first.map((tag) => this.#switchOf(tag)),
      first.length < tags.length &&
        this.#action("more", `${tags.length - first.length} more`, showMore),
      tags.length > 1 && this.#action("all", off.size ? "All on" : "All off", flipAll),
      network.colourBy !== kind && this.#action("colour", "Colour by these", takeColours),
    );
    if (!focused) return;
    const buttons = [...this.element.querySelectorAll("button")];
    (buttons.find((button) => button.value === focused.value) ?? buttons[0]).focus();
  }

  #switchOf(tag) {
    const { network, kind } = this;
    const flip = () => network.off[kind].delete(tag.name) || network.off[kind].add(tag.name);
    const button = this.#action(`tag ${tag.name}`, tag.display, flip);
    const swatch = element("i");
    swatch.style.background = network.coloured.includes(tag) ? tag.colour : PLAIN;
    button.prepend(swatch);
    button.className = "";
    button.title = counted(tag.edges, "edge");
    button.ariaPressed = !network.off[kind].has(tag.name);
    return button;
  }

  #action(value, text, act) {
    const onclick = () => {
      act();
      this.changed();
    };
    return element("button", { type: "button", class: "plain", value, onclick }, text);
  }
}
