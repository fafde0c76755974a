// The panel beside the map: what has failed, what that cuts off, the weak spots and the risk groups.

function setUpFailurePanel(network, failures) {
  const MOST_NAMES = 50;
  const { after, plan } = network.data;
  const quiet = (text, more = "") => element("p", { className: `quiet ${more}` }, text);

  function card(id, title, { tone, verdict, names = "", detail = "" }) {
    const lines = [quiet(title), element("strong", {}, verdict), quiet(names, "names"), quiet(detail)];
    return element("div", { id, className: `effect ${tone}` }, ...lines);
  }

  /**
   * With a failure, the count is of what it cuts off, as in the list of weak spots. With none, a network that is
   * in one piece is judged by its `standing`, since it may be whole and yet weak.
   */
  function finding({ all, byFailure }, standing) {
    const tried = failures.items.length > 0;
    if (!tried && !all.size) return standing;
    const cutOff = tried ? byFailure : all;
    const others = all.size - cutOff.size;
    const none = others ? "Nothing more is cut off" : "Nothing is cut off";
    return {
      tone: all.size ? "broken" : "sound",
      verdict: cutOff.size ? `${count(cutOff.size, "node")} cut off` : none,
      names: listed([...cutOff], (node) => network.names[node], MOST_NAMES),
      detail: others
        ? `Besides, ${numeral(others)} with no failure.`
        : tried
          ? ""
          : "That is with no failure at all.",
    };
  }

  function routesFinding() {
    const [left, all] = [
      network.routes.filter((route) => failures.spares(route)).length,
      network.routes.length,
    ];
    if (!failures.items.length)
      return { tone: "plain", verdict: all ? "Nothing has failed yet" : "No route" };
    return { tone: left ? "sound" : "broken", verdict: `${left} of ${count(all, "route")} left` };
  }

  function cards() {
    if (network.routes) return [card("after", "", routesFinding())];
    const { stage, effectBefore, effectShown, effectAfter } = failures;
    const last = card("after", network.built.size ? "Once all is built" : "", finding(effectAfter, after));
    if (!network.hasBefore) return [last];
    const first = card("before", "As it is now", finding(effectBefore, plan.before));
    if (stage === 0 || stage === network.lastStage) return [first, last];
    const standing = { tone: "plain", verdict: `Exposure ${numeral(plan.stages[stage - 1].exposure)}` };
    return [first, card("between", `After stage ${stage}`, finding(effectShown, standing)), last];
  }

  byId("restore").onclick = () => failures.reset();
  failures.watch(() => {
    const failed = failures.items;
    const chip = (item) =>
      element("button", { title: "Restore", onclick: () => failures.toggle(item) }, network.nameOf(item));
    byId("failed").replaceChildren(...failed.map((item) => element("li", {}, chip(item))));
    byId("hint").hidden = failed.length > 0;
    byId("restore").hidden = failed.length === 0 && !failures.spot;
    byId("effects").replaceChildren(...cards());
  });
}

function setUpWeakSpots(network, failures, map) {
  const { spots } = network.data;
  const buttons = new Map();

  function row(spot) {
    const cut = itemsAmong(spot);
    const stranded = listed(spot.stranded, (node) => network.names[node], 2, spot.size);
    const onclick = () => {
      failures.reset(spot);
      map.show([...cut, ...itemsOf("nodes", spot.stranded)]);
    };
    const title = element("span", {}, listed(cut, (item) => network.nameOf(item), 4) || "Cut off already");
    buttons.set(
      spot,
      element(
        "button",
        { onclick },
        title,
        element("span", { className: "quiet" }, cut.length && stranded ? `cuts off ${stranded}` : stranded),
      ),
    );
    return element("li", {}, buttons.get(spot));
  }

  byId("weak-spots").hidden = spots.length === 0;
  byId("spots-heading").textContent = network.data.spotsHeading;
  byId("spot-count").textContent = network.data.spotCount;
  fillInBatches(byId("spots"), byId("more-spots"), spots, row);
  failures.addEventListener("change", () => {
    for (const [spot, button] of buttons) button.setAttribute("aria-current", spot === failures.spot);
  });
}

function setUpRiskGroups(network, failures, map) {
  const groups = itemsOf("groups", network.groups.names.keys()).filter(
    (item) => network.partsOf(item).length > 1,
  );
  const buttons = new Map();

  function row(item) {
    const onclick = () => {
      failures.toggle(item);
      if (failures.has(item)) map.show([item]);
    };
    const size = element("span", { className: "quiet" }, count(network.partsOf(item).length, "edge"));
    buttons.set(
      item,
      element("button", { onclick }, element("span", {}, network.groups.names[item.index]), size),
    );
    return element("li", {}, buttons.get(item));
  }

  byId("risk-groups").hidden = groups.length === 0;
  fillInBatches(byId("groups"), byId("more-groups"), groups, row);
  failures.addEventListener("change", () => {
    for (const [item, button] of buttons) button.setAttribute("aria-current", failures.has(item));
  });
}
