// What figures/network.py gives, and which of it is switched on. It knows nothing of the screen.

export const PLAIN = "#aab4c2";
const MOST_TRIED = 40;

const PLAIN_LETTERS = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  þ: "th",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  ħ: "h",
  ı: "i",
  ς: "σ",
};

// Drop letter case and accents, as the server's search does.
function folded(text) {
  const bare = text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
  return bare.replace(/./gu, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

export class Network {
  // `off` has the names of the labels and layers to switch off, of which `data` may lack some.
  constructor(data, off, colourBy) {
    this.data = data;
    // A degree of longitude is shorter than one of latitude, away from the equator.
    const latitude = data.nodes.reduce((sum, node) => sum + node.y, 0) / data.nodes.length;
    const squeeze = data.placed === "map" ? Math.max(0.3, Math.cos(latitude / 57.3)) : 1;
    this.nodes = data.nodes.map((node) => ({ ...node, x: node.x * squeeze, y: -node.y }));
    this.named = new Map(this.nodes.map((node) => [node.node, node]));
    this.allEdges = data.edges.map((edge) => ({
      ...edge,
      ends: [this.named.get(edge.source), this.named.get(edge.target)],
    }));
    this.kinds = ["labels", "layers"].filter((kind) => data[kind].length);
    const offHere = (kind) =>
      data[kind].map(({ name }) => name).filter((name) => off[kind].has(name));
    this.off = { labels: new Set(offHere("labels")), layers: new Set(offHere("layers")) };
    this.colourBy = [colourBy, data.colour_by, ...this.kinds].find((kind) =>
      this.kinds.includes(kind),
    );
    this.refresh();
  }

  // An edge shows while one of its labels is on, and one of its layers.
  refresh() {
    const passes = (edge, kind) =>
      edge[kind].length
        ? edge[kind].some((name) => !this.off[kind].has(name))
        : this.off[kind].size === 0;
    this.edges = this.allEdges.filter((edge) => this.kinds.every((kind) => passes(edge, kind)));
    for (const node of this.nodes) node.edges = [];
    for (const edge of this.edges) for (const end of edge.ends) end.edges.push(edge);
    this.#colourEdges();
  }

  // An edge has the colour of its first tag. No two tags in sight share one: the later goes without.
  #colourEdges() {
    const kind = this.colourBy;
    for (const edge of this.edges) edge.colour = kind ? PLAIN : this.data.colour;
    this.coloured = [];
    for (const tag of this.data[kind]?.slice(0, MOST_TRIED + this.off[kind].size) ?? []) {
      const isTaken = this.coloured.some(({ colour }) => colour === tag.colour);
      if (isTaken || this.off[kind].has(tag.name)) continue;
      const own = this.edges.filter(
        (edge) => edge.colour === PLAIN && edge[kind].includes(tag.name),
      );
      for (const edge of own) edge.colour = tag.colour;
      if (own.length) this.coloured.push(tag);
    }
    this.edges.sort((one, other) => (other.colour === PLAIN) - (one.colour === PLAIN));
  }

  // The best match: the name itself, else one that starts so, else one that holds the text.
  find(text) {
    const wanted = folded(text.trim());
    const first = (test) => this.nodes.find((node) => test(folded(node.node)));
    return (
      this.named.get(text) ??
      first((name) => name === wanted) ??
      first((name) => name.startsWith(wanted)) ??
      first((name) => name.includes(wanted))
    );
  }
}

export function otherEnd(edge, node) {
  return edge.ends[edge.ends[0] === node ? 1 : 0];
}
