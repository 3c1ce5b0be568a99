// Where the network lies on the screen, and what lies under a point of it.

const MOST_ZOOM = 400;
const REACH = 6;

export class Viewport {
  zoom = 1;
  left = 0;
  top = 0;

  // Give each node its place at zoom 1. Only a layout by springs may be stretched, and not by much.
  fit(network, width, height) {
    Object.assign(this, { network, width, height, zoom: 1, left: 0, top: 0 });
    const { nodes, data } = network;
    const [xs, ys] = [nodes.map((node) => node.x), nodes.map((node) => node.y)];
    const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
    const scale = (values, room) => room / (Math.max(...values) - Math.min(...values) || 1e-30);
    const [across, down] = [scale(xs, width - Math.min(150, width / 4)), scale(ys, height - 70)];
    const most = Math.min(across, down) * (data.placed === "springs" ? 1.45 : 1);
    const [centreX, centreY] = [middle(xs), middle(ys)];
    const busiest = Math.max(1, ...nodes.map((node) => node.degree));
    const largest = Math.min(8, Math.max(3.5, Math.sqrt((width * height) / nodes.length) / 9));
    for (const node of nodes) {
      node.homeX = width / 2 + (node.x - centreX) * Math.min(across, most);
      node.homeY = height / 2 + 6 + (node.y - centreY) * Math.min(down, most);
      node.radius = largest * Math.sqrt(0.14 + (0.86 * node.degree) / busiest);
    }
  }

  x(node) {
    return this.left + this.zoom * node.homeX;
  }

  y(node) {
    return this.top + this.zoom * node.homeY;
  }

  radius(node) {
    return node.radius * Math.min(2, this.zoom ** 0.25);
  }

  // Some of the network always stays in sight.
  pan(right, down) {
    const within = (at, room) => Math.min(0.7 * room, Math.max((0.3 - this.zoom) * room, at));
    this.left = within(this.left + right, this.width);
    this.top = within(this.top + down, this.height);
  }

  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    const change = Math.min(MOST_ZOOM, Math.max(1, this.zoom * factor)) / this.zoom;
    this.zoom *= change;
    this.pan((this.left - x) * (change - 1), (this.top - y) * (change - 1));
    if (factor < 1 && this.zoom < 1.001) this.reset();
  }

  reset() {
    Object.assign(this, { zoom: 1, left: 0, top: 0 });
  }

  holds(node, margin = 0) {
    const [x, y] = [this.x(node), this.y(node)];
    return x > margin && y > margin && x < this.width - margin && y < this.height - margin;
  }

  reveal(node) {
    if (this.holds(node, 20)) return;
    this.pan(this.width / 2 - this.x(node), this.height / 2 - this.y(node));
  }

  nodeAt(x, y) {
    const gap = (node) => Math.hypot(this.x(node) - x, this.y(node) - y) - this.radius(node);
    return nearest(this.network.nodes, gap, REACH);
  }

  edgeAt(x, y, edges) {
    const gap = ({ ends: [from, to] }) => {
      const [right, down] = [this.x(to) - this.x(from), this.y(to) - this.y(from)];
      const [offX, offY] = [x - this.x(from), y - this.y(from)];
      const along = (offX * right + offY * down) / (right * right + down * down || 1);
      const share = Math.min(1, Math.max(0, along));
      return Math.sqrt((offX - share * right) ** 2 + (offY - share * down) ** 2);
    };
    return nearest(edges, gap, REACH);
  }
}

export function nearest(things, gapOf, reach) {
  let [best, least] = [null, reach];
  for (const thing of things) {
    const gap = gapOf(thing);
    if (gap < least) [best, least] = [thing, gap];
  }
  return best;
}
