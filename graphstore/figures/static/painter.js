// Painting on the canvas. Edges are the cost, so they are kept as a bitmap, which moves with the
// view at once. A sharp one is made when the view rests, a few thousand edges to a frame.

import { otherEnd } from "./network.js";

const INK = "#1c2530";
const EDGES_A_FRAME = 2000;
const REST_MILLISECONDS = 120;
const MOST_NAMES = 60;

export class Painter {
  picked = null;
  hovered = null;
  #sharp = null;
  #coming = null;
  #frame = 0;
  #timer = 0;

  constructor(canvas, view) {
    Object.assign(this, { canvas, view });
  }

  // Call this when the edges or the size have changed.
  restart() {
    clearTimeout(this.#timer);
    this.#sharp = null;
    this.#beginEdges();
  }

  moved() {
    clearTimeout(this.#timer);
    if (this.view.network.edges.length <= EDGES_A_FRAME) return this.#beginEdges();
    this.#sharp ??= this.#coming;
    this.#coming = null;
    this.#timer = setTimeout(() => this.#beginEdges(), REST_MILLISECONDS);
    this.repaint();
  }

  repaint() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.#coming) this.#continueEdges();
      this.#compose();
    });
  }

  #beginEdges() {
    const { zoom, left, top } = this.view;
    this.#coming = {
      pen: this.#cleared(document.createElement("canvas")),
      done: 0,
      zoom,
      left,
      top,
    };
    this.repaint();
  }

  #continueEdges() {
    const [coming, { edges }] = [this.#coming, this.view.network];
    const next = edges.slice(coming.done, coming.done + EDGES_A_FRAME);
    this.#strokeEdges(coming.pen, next, edges.length / this.view.zoom);
    coming.done += next.length;
    if (coming.done < edges.length) this.repaint();
    else [this.#sharp, this.#coming] = [coming, null];
  }

  #compose() {
    const { view, picked, hovered } = this;
    const pen = this.#cleared(this.canvas);
    const bitmap = this.#sharp ?? this.#coming;
    if (bitmap) {
      const scale = view.zoom / bitmap.zoom;
      const corner = [view.left - scale * bitmap.left, view.top - scale * bitmap.top];
      pen.globalAlpha = picked ? 0.14 : 1;
      pen.drawImage(bitmap.pen.canvas, ...corner, scale * view.width, scale * view.height);
    }
    if (picked) this.#strokeEdges(pen, picked.edges, picked.edges.length / 3);
    const pointed = hovered ? (hovered.edges ?? [hovered]) : [];
    this.#strokeEdges(pen, pointed, pointed.length, INK);
    const near = picked && new Set(picked.edges.map((edge) => otherEnd(edge, picked)));
    const isLit = (node) => node === picked || (near ? near.has(node) : node.edges.length > 0);
    const seen = view.network.nodes.filter((node) => view.holds(node, -10));
    const lit = view.network.edges.length ? seen.filter(isLit) : seen;
    this.#fillNodes(pen, seen, new Set(lit));
    this.#writeNames(pen, new Set([picked, ...(hovered?.ends ?? []), ...lit].filter(Boolean)));
  }

  #cleared(canvas) {
    const [{ width, height }, ratio] = [this.view, window.devicePixelRatio];
    const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, width, height);
    return pen;
  }

  // The larger the crowd, the thinner and fainter each edge is.
  #strokeEdges(pen, edges, crowd, colour) {
    const { view } = this;
    const weight = Math.min(1, 11 / Math.sqrt(crowd + 1));
    pen.lineWidth = Math.max(1.9 * weight, 1 / Math.max(1.25, window.devicePixelRatio));
    pen.globalAlpha = Math.min(0.85, 0.1 + 1.3 * weight);
    for (const edge of edges) {
      const [from, to] = edge.ends;
      pen.strokeStyle = colour ?? edge.colour;
      pen.beginPath();
      pen.moveTo(view.x(from), view.y(from));
      pen.lineTo(view.x(to), view.y(to));
      pen.stroke();
      if (edge.forward) this.#fillArrowhead(pen, from, to, weight);
      if (edge.backward) this.#fillArrowhead(pen, to, from, weight);
    }
  }

  #fillArrowhead(pen, from, to, weight) {
    const { view } = this;
    const angle = Math.atan2(view.y(to) - view.y(from), view.x(to) - view.x(from));
    const [tip, length] = [view.radius(to) + 2, 4 + 6 * weight];
    pen.save();
    pen.translate(view.x(to), view.y(to));
    pen.rotate(angle);
    pen.fillStyle = pen.strokeStyle;
    pen.beginPath();
    pen.moveTo(-tip, 0);
    pen.lineTo(-tip - length, 0.4 * length);
    pen.lineTo(-tip - length, -0.4 * length);
    pen.fill();
    pen.restore();
  }

  #fillNodes(pen, nodes, lit) {
    const { view } = this;
    const outline = (node, more) => {
      const [x, y, radius] = [view.x(node), view.y(node), view.radius(node) + more];
      pen.beginPath();
      if (node.side === "target") pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
      else pen.arc(x, y, radius, 0, 2 * Math.PI);
    };
    Object.assign(pen, { globalAlpha: 1, strokeStyle: "white", lineWidth: 1.2 });
    for (const node of nodes.toReversed()) {
      pen.fillStyle = lit.has(node) ? INK : "#ccd3dc";
      outline(node, 0);
      pen.fill();
      if (nodes.length < 500) pen.stroke();
    }
    Object.assign(pen, { strokeStyle: INK, lineWidth: 2 });
    for (const node of [this.picked, this.hovered].filter((each) => each?.edges)) {
      outline(node, 3.5);
      pen.stroke();
    }
  }

  // The busiest nodes are named first, each above or below its dot if that covers no other name.
  #writeNames(pen, nodes) {
    const { view } = this;
    const isFew = nodes.size <= 40;
    pen.font = `${isFew && view.width > 500 ? 13 : 11.5}px system-ui, sans-serif`;
    Object.assign(pen, { textBaseline: "middle", lineJoin: "round", lineWidth: 4 });
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#ffffffe0" });
    const most = isFew ? 40 : Math.min(MOST_NAMES, (view.width / 36) * view.zoom);
    const taken = [];
    for (const node of [...nodes].slice(0, 3 * MOST_NAMES)) {
      const name = node.node.length > 28 ? `${node.node.slice(0, 27)}…` : node.node;
      const { width } = pen.measureText(name);
      const x = Math.max(2, Math.min(view.width - width - 2, view.x(node) - width / 2));
      const isFree = (y) =>
        !taken.some((box) => Math.abs(box.y - y) < 15 && x < box.end && box.x < x + width + 4);
      const offset = view.radius(node) + 10;
      const y = [view.y(node) - offset, view.y(node) + offset].find(isFree);
      if (y === undefined || !view.holds(node)) continue;
      pen.strokeText(name, x, y);
      pen.fillText(name, x, y);
      if (taken.push({ x, y, end: x + width + 4 }) >= most) break;
    }
  }
}
