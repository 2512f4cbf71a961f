// A row for each tank: its stock between its limits. Those that matter now come first.

import { backdrop, bars, x } from "./axis.js";
import { tankName } from "./calls.js";
import { byId, classes, html, svg } from "./dom.js";
import { amount, percent } from "./numbers.js";
import { PLANS, compared, selectedCall, shown, store, watch } from "./store.js";

// In pixels.
const [LEAST_HEIGHT, MOST_HEIGHT, PADDING] = [46, 160, 4];
// A stock far beyond a limit is cut off, so that the range between the limits stays readable.
const MOST_BEYOND = 0.5;

/** The positions of the tanks that are shown: the selected port's, the broken, the risky. */
export function tankOrder() {
  const { tanks, broken } = store.proposal ?? store.plan; // Rows stay put during a drag.
  const troubled = new Set(broken.filter((rule) => rule.call === null).map((rule) => rule.tank));
  const rank = (i) => 4 * (tanks[i].port === store.port) + 2 * troubled.has(i) + chanceOf(i);
  const wanted = (i) => tankName(tanks[i]).toLowerCase().includes(store.filter.toLowerCase());
  return [...tanks.keys()].filter(wanted).sort((a, b) => rank(b) - rank(a));
}

const rulesOf = (i) => shown().broken.filter((rule) => rule.call === null && rule.tank === i);
const riskOf = (i) => (shown() === store.plan ? store.risk?.tanks[i] : null);
const chanceOf = (i) => riskOf(i)?.chance ?? 0;

function draw() {
  const [pane, order, behind] = [byId("tanks"), tankOrder(), backdrop()];
  const fitting = Math.floor(pane.clientHeight / shown().tanks.length);
  const height = Math.min(Math.max(fitting, LEAST_HEIGHT), MOST_HEIGHT);
  const visible = Math.ceil(pane.clientHeight / height) + 2;
  pane.replaceChildren(...order.map((i) => row(i, height)));

  // Most rows are out of sight, and get their curves only when they are scrolled to.
  pane.onscroll = () => {
    const first = Math.floor(pane.scrollTop / height);
    for (const i of order.slice(Math.max(first - 1, 0), first + visible)) {
      const chart = byId(`tank-${i}`).lastChild;
      if (!chart.hasChildNodes()) chart.append(svg("g", {}, behind(), curves(i, height)));
    }
  };
  pane.onscroll();
  if (!order.length) pane.append(html("p", { class: "hint empty" }, "No tank has such a name."));
  pane.setAttribute("aria-activedescendant", store.tank === null ? "" : `tank-${store.tank}`);
}

function row(i, height) {
  const { tanks, products } = shown();
  const tank = tanks[i];
  const risk = riskOf(i);
  const size = Math.max(...tank.highest.map(([, level]) => level));
  const element = html(
    "div",
    {
      id: `tank-${i}`,
      class: classes(`row ${tank.role}`, { broken: rulesOf(i).length }),
      role: "option",
      "aria-selected": `${i === store.tank}`,
      "data-tank": i,
    },
    html(
      "div",
      { class: "label", title: tankName(tank) },
      html("b", { class: "two-lines" }, tank.port),
      html(
        "span",
        { class: "hint" },
        html("span", { class: "cut" }, products.length > 1 ? tank.product : tank.role),
        risk
          ? html("span", { class: risk.chance ? "chance" : "" }, `${percent(risk.chance)} risk`)
          : html("span", {}, size > 0 && `holds ${amount(size)}`),
      ),
    ),
    svg("svg", { "aria-hidden": "true" }),
  );
  element.style.height = `${height}px`;
  return element;
}

function curves(i, height) {
  const [tank, rules] = [shown().tanks[i], rulesOf(i)];
  const [stock, before] = [shown().stocks[i], compared()?.stocks[i]];
  const [lowest, highest] = [tank.lowest, tank.highest].map(stairs);
  const y = scale(stock, lowest, highest, height);
  const line = (points) => points.map(([t, level]) => `${x(t)},${y(level)}`).join(" ");
  const floor = [stock.at(-1), stock[0]].map(([t]) => [t, -Infinity]);
  const call = selectedCall();
  const band = riskOf(i)?.band;
  const differs = before && line(before) !== line(stock);
  return [
    call?.port === tank.port &&
      svg("path", { class: "visit", d: bars([[call.start, call.departure]], 0, height) }),
    svg("polygon", { class: "level", points: line([...stock, ...floor]) }),
    band && svg("polygon", { class: "spread", points: line(band) }),
    rules.length > 0 && [
      breach(`under-${i}`, line(stock), line(lowest), height, 0),
      highest.length > 0 && breach(`over-${i}`, line(stock), line(highest), 0, height),
    ],
    [lowest, highest].map((points) => svg("polyline", { class: "limit", points: line(points) })),
    differs && svg("polyline", { class: "before", points: line(before) }),
    svg("polyline", { class: "stock", points: line(stock) }),
    rules.map((rule) =>
      svg("path", { class: "alarm-line", d: `M${x(rule.time ?? 0)},0v${height}` }),
    ),
  ];
}

/** The area between the stock and a limit, on the side of the limit that faces `outside`. */
function breach(id, stock, limit, outside, inside) {
  const closed = (points, edge) => `${points} ${x(shown().clock.horizon)},${edge} ${x(0)},${edge}`;
  return [
    svg("clipPath", { id }, svg("polygon", { points: closed(limit, outside) })),
    svg("polygon", { class: "breach", points: closed(stock, inside), "clip-path": `url(#${id})` }),
  ];
}

function stairs(steps) {
  const until = (i) => steps[i + 1]?.[0] ?? shown().clock.horizon;
  return steps.flatMap(([t, level], i) =>
    level === null
      ? []
      : [
          [t, level],
          [until(i), level],
        ],
  );
}

function scale(stock, lowest, highest, height) {
  const levels = (points) => points.map(([, level]) => level);
  const top = Math.max(...levels(highest.length ? highest : stock));
  const floor = Math.min(...levels(lowest), 0);
  const beyond = MOST_BEYOND * (top - floor || 1);
  const least = Math.max(Math.min(...levels(stock), floor), floor - beyond);
  const most = Math.min(Math.max(...levels(stock), top), top + beyond);
  const pixels = (height - 1 - 2 * PADDING) / (most - least || 1);
  // Far enough off the row for a line to keep its slope.
  return (level) => +(PADDING + Math.min((most - level) * pixels, 1e4)).toFixed(1);
}

export function startTanks() {
  watch([...PLANS, "earlier", "span", "call", "tank", "port", "filter", "risk"], draw);
}
