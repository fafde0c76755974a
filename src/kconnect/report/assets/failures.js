// What the reader has failed, the stage or phase that the map shows, and what is then cut off. It fires "change".

class Failures extends EventTarget {
  #pieces = new Map();

  constructor(network) {
    super();
    this.network = network;
    this.stage = network.lastStage;
    this.reset();
  }

  get items() {
    return itemsAmong(this);
  }

  /** The nodes cut off in the stage that the map shows. */
  get cutOff() {
    return this.effectShown.all;
  }

  /** Until something fails, the map marks the weak spots of the stage that it shows, where those are known. */
  get showsWeakSpots() {
    const { plan, spots } = this.network.data;
    const known = !plan || this.stage === (plan.meetsK ? 0 : this.network.lastStage);
    return known && spots.length > 0 && this.items.length === 0 && !this.spot;
  }

  /** Call `refresh` now, and after each change. */
  watch(refresh) {
    this.addEventListener("change", refresh);
    refresh();
  }

  exists(edge) {
    return this.network.stageOf(edge) <= this.stage;
  }

  spares(route) {
    return route.edges.every((edge) => this.carries(edge));
  }

  has({ kind, index }) {
    return this[kind].has(index);
  }

  /** Whether an edge and both its ends are up. */
  carries(edge) {
    const { source, target } = this.network;
    return !this.edgesDown.has(edge) && !this.nodes.has(source[edge]) && !this.nodes.has(target[edge]);
  }

  /** Fail exactly the cut of a weak spot, or nothing. */
  reset(spot = null) {
    this.nodes = new Set(spot?.nodes);
    this.edges = new Set(spot?.edges);
    this.groups = new Set(spot?.groups);
    this.#update(spot);
  }

  toggle({ kind, index }) {
    if (!this[kind].delete(index)) this[kind].add(index);
    this.#update(null);
  }

  /** While the reader is `stepping` through the stages, the map picks out the edges of the latest. */
  showStage(stage, stepping = false) {
    Object.assign(this, { stage, stepping });
    this.#update(this.spot);
  }

  /** Show a phase of the paper's method, or with null the design again. */
  showPhase(phase) {
    this.#update(this.spot, phase);
  }

  #update(spot, phase = null) {
    const { groups, hasBefore, lastStage } = this.network;
    Object.assign(this, { spot, phase });
    this.edgesDown = new Set([...this.edges, ...[...this.groups].flatMap((group) => groups.edges[group])]);
    const stages = new Set([lastStage, this.stage, hasBefore ? 0 : lastStage]);
    const effects = new Map([...stages].map((stage) => [stage, this.#effect(stage)]));
    this.effectAfter = effects.get(lastStage);
    this.effectShown = effects.get(this.stage);
    this.effectBefore = effects.get(0) ?? this.effectAfter;
    this.before = this.effectBefore.all;
    this.dispatchEvent(new Event("change"));
  }

  /**
   * The working nodes that the failures leave outside the largest part of their own piece, and those together
   * with the nodes outside the largest piece. With hubs, they are the nodes that reach none. Nodes that ask for
   * no path are not counted.
   */
  #effect(stage) {
    if (this.network.routes) return { all: new Set(), byFailure: new Set() };
    const asking = this.network.nodes.filter((node) => !this.network.optional.has(node));
    const isWorking = (node) => !this.nodes.has(node);
    const working = asking.filter(isWorking);
    if (!this.#pieces.has(stage))
      this.#pieces.set(
        stage,
        this.#parts(stage, () => true),
      );
    const pieceOf = this.#pieces.get(stage);
    const partOf = this.items.length ? this.#parts(stage, (edge) => this.carries(edge)) : pieceOf;
    const [apart, lost] = this.network.hubs.size
      ? [this.#withoutHub(asking, pieceOf, () => true), this.#withoutHub(working, partOf, isWorking)]
      : [
          this.#outsideLargest(asking, pieceOf, () => 0),
          this.#outsideLargest(working, partOf, (node) => pieceOf[node]),
        ];
    const already = new Set(this.network.hubs.size ? apart : []);
    return {
      all: new Set([...apart.filter(isWorking), ...lost]),
      byFailure: new Set(lost.filter((node) => !already.has(node))),
    };
  }

  #withoutHub(nodes, partOf, counts) {
    const served = new Set([...this.network.hubs].filter(counts).map((hub) => partOf[hub]));
    return nodes.filter((node) => !served.has(partOf[node]));
  }

  /** Those of the nodes whose part is not the largest of its group. */
  #outsideLargest(nodes, partOf, groupOf) {
    const sizes = new Float64Array(partOf.length);
    for (const node of nodes) sizes[partOf[node]]++;
    // Of equal parts, those that the weak spot names are the ones cut off.
    for (const part of new Set(this.spot?.stranded.map((node) => partOf[node]))) sizes[part] -= 0.5;
    const largest = new Int32Array(partOf.length).fill(-1);
    for (const node of nodes) {
      const group = groupOf(node);
      if (largest[group] < 0 || sizes[partOf[node]] > sizes[largest[group]]) largest[group] = partOf[node];
    }
    return nodes.filter((node) => partOf[node] !== largest[groupOf(node)]);
  }

  /** For each node, one representative of its connected part, by union–find. */
  #parts(stage, isUp) {
    const { nodes, edges, source, target } = this.network;
    const parent = Int32Array.from(nodes);
    const root = (node) => {
      while (parent[node] !== node) node = parent[node] = parent[parent[node]];
      return node;
    };
    for (const edge of edges) {
      if (isUp(edge) && this.network.stageOf(edge) <= stage) parent[root(source[edge])] = root(target[edge]);
    }
    return nodes.map(root);
  }
}
