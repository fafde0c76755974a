// What the reader has failed, and what that cuts off. It fires "change".

class Failures extends EventTarget {
  constructor(network) {
    super();
    this.network = network;
    this.withNew = true;
    this.reset();
  }

  get items() {
    return [...itemsOf("nodes", this.nodes), ...itemsOf("edges", this.edges)];
  }

  /** The nodes cut off in the stage that the map shows. */
  get cutOff() {
    return this.withNew ? this.after : this.before;
  }

  has({ kind, index }) {
    return this[kind].has(index);
  }

  /** Whether an edge and both its ends are up. */
  carries(edge) {
    const { source, target } = this.network;
    return !this.edges.has(edge) && !this.nodes.has(source[edge]) && !this.nodes.has(target[edge]);
  }

  /** Fail exactly the cut of a weak spot, or nothing. */
  reset(spot = null) {
    this.nodes = new Set(spot?.nodes);
    this.edges = new Set(spot?.edges);
    this.#update(spot);
  }

  toggle({ kind, index }) {
    if (!this[kind].delete(index)) this[kind].add(index);
    this.#update(null);
  }

  showStage(withNew) {
    this.withNew = withNew;
    this.#update(this.spot);
  }

  #update(spot) {
    this.spot = spot;
    this.after = this.#stranded(true);
    this.before = this.network.hasStages ? this.#stranded(false) : this.after;
    this.dispatchEvent(new Event("change"));
  }

  /** The working nodes outside the largest part. Nodes that ask for no path are not counted. */
  #stranded(withNew) {
    const partOf = this.#parts(withNew);
    const counted = this.network.nodes.filter(
      (node) => !this.nodes.has(node) && !this.network.optional.has(node),
    );
    const sizes = new Float64Array(partOf.length);
    for (const node of counted) sizes[partOf[node]]++;
    // Of two equal halves, the one that the weak spot names is the one cut off.
    if (this.spot?.stranded.length) sizes[partOf[this.spot.stranded[0]]] -= 0.5;
    let main = partOf[counted[0]];
    for (const node of counted) if (sizes[partOf[node]] > sizes[main]) main = partOf[node];
    return new Set(counted.filter((node) => partOf[node] !== main));
  }

  /** For each node, one representative of its connected part, by union–find. */
  #parts(withNew) {
    const { nodes, edges, source, target, built } = this.network;
    const parent = Int32Array.from(nodes);
    const root = (node) => {
      while (parent[node] !== node) node = parent[node] = parent[parent[node]];
      return node;
    };
    for (const edge of edges) {
      if (this.carries(edge) && (withNew || !built.has(edge)))
        parent[root(source[edge])] = root(target[edge]);
    }
    return nodes.map(root);
  }
}
