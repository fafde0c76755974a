// The details of the node or edge under the pointer.

function detailsOf(item, network, failures) {
  const { kind, index } = item;
  const { ids, details } = network.data[kind];
  const built = kind === "edges" && network.built.get(index);
  const rows = [
    [
      "state",
      failures.has(item) ? "failed" : kind === "nodes" && failures.cutOff.has(index) ? "cut off" : "",
    ],
  ];
  if (kind === "nodes") rows.push(["id", ids?.[index]], ["edges", String(network.degree[index])]);
  else
    rows.push(["edge", built ? "new" : "existing"], ["cost", built && `${built.text} ${network.data.unit}`]);
  rows.push(...details.map(([name, values]) => [name, values[index]]));
  return rows.filter(([, value]) => value);
}

/** Describe `item` beside the pixel [x, y], on whichever side has room. */
function showTooltip(item, [x, y], network, failures) {
  const tooltip = byId("tooltip");
  const rows = detailsOf(item, network, failures).flatMap(([name, value]) => [
    element("dt", {}, name),
    element("dd", {}, value),
  ]);
  tooltip.replaceChildren(element("strong", {}, network.nameOf(item)), element("dl", {}, ...rows));
  tooltip.hidden = false;
  const beside = (at, size, room) => Math.max(4, at + 16 + size < room ? at + 16 : at - 16 - size);
  tooltip.style.left = `${beside(x, tooltip.offsetWidth, tooltip.parentElement.clientWidth)}px`;
  tooltip.style.top = `${beside(y, tooltip.offsetHeight, tooltip.parentElement.clientHeight)}px`;
}
