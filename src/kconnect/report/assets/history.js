// The chart of cost and bound over time. A step of the history is [seconds, cost, bound].

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS(byId("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** About five round values that reach from `low` to `high`, or a little past them. */
function ticksOver(low, high) {
  const rough = (high - low > 1e-9 * high ? high - low : high / 10 || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  const steps = Math.max(1, Math.ceil(high / step) - first);
  return Array.from({ length: steps + 1 }, (_, i) => (first + i) * step);
}

const linearScale = (ticks, from, to) => (value) =>
  from + ((to - from) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);

function drawHistory(chart, history, unit) {
  // A rough first design or bound would flatten all that follows.
  const [, lastCost, lastBound] = history.at(-1);
  const series = (column, shown) =>
    history.filter((step) => shown(step[column])).map((step) => [step[0], step[column]]);
  const costs = series(1, (cost) => cost !== null && cost <= 2 * lastCost);
  const bounds = series(2, (bound) => bound >= lastBound / 2);
  const values = [...costs, ...bounds].map(([, value]) => value).sort((a, b) => a - b);
  const [times, levels] = [ticksOver(0, history.at(-1)[0]), ticksOver(values[0], values.at(-1))];
  const levelText = (level) => `${numeral(level)} ${unit}`;
  const left = 12 + 7.5 * Math.max(...levels.map((level) => levelText(level).length));
  const [right, bottom] = [chart.clientWidth - 22, chart.clientHeight - 24];
  const [x, y] = [linearScale(times, left, right), linearScale(levels, bottom, 16)];
  const stairs = (steps) =>
    steps.map(([time, value], i) => (i ? `H${x(time)}V${y(value)}` : `M${x(time)} ${y(value)}`)).join("");
  chart.replaceChildren(
    ...levels.map((level) => svgElement("path", { class: "grid", d: `M${left} ${y(level)}H${right}` })),
    ...levels.map((level) =>
      svgElement("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, levelText(level)),
    ),
    ...times.map((time) =>
      svgElement("text", { x: x(time), y: bottom + 19, "text-anchor": "middle" }, `${numeral(time)} s`),
    ),
    svgElement("path", { class: "cost", d: stairs(costs) }),
    svgElement("path", { class: "bound", d: stairs(bounds) }),
    svgElement("circle", { cx: x(costs.at(-1)[0]), cy: y(costs.at(-1)[1]), r: 4 }),
  );
}

function setUpHistory({ plan, unit }) {
  const history = plan?.history ?? [];
  byId("history").hidden = history.length === 0;
  if (history.length)
    new ResizeObserver(() => drawHistory(byId("chart"), history, unit)).observe(byId("history"));
}
