// The time axis that all rows share: where a moment lies, zooming, and the ruler.

import { ticks } from "./clock.js";
import { byId, svg } from "./dom.js";
import { clamp } from "./numbers.js";
import { shown, store, update, watch } from "./store.js";

const LEAST_TICK_PIXELS = 34;
const MARGIN = 10;
let box = { left: 0, width: 1000 };

export const width = () => box.width;
export const pixelsPerPeriod = () => (box.width - 2 * MARGIN) / (store.span[1] - store.span[0]);
export const x = (moment) => +(MARGIN + (moment - store.span[0]) * pixelsPerPeriod()).toFixed(1);
export const momentAt = (clientX) =>
  store.span[0] + (clientX - box.left - MARGIN) / pixelsPerPeriod();
export const isInView = (start, end) => x(end) > -60 && x(start) < box.width + 60;

export function zoom(factor, about = (store.span[0] + store.span[1]) / 2) {
  const [from, to] = store.span;
  const length = clamp((to - from) * factor, Math.min(1, end()), end());
  showFrom(about - ((about - from) * length) / (to - from), length);
}

export const showAll = () => showFrom(0, end());
export const pan = (periods) => showFrom(store.span[0] + periods, store.span[1] - store.span[0]);

export function bringIntoView(moment) {
  const [from, to] = store.span;
  if (moment < from || moment > to) pan(moment - (from + to) / 2);
}

export function showFrom(from, length) {
  const first = clamp(from, 0, Math.max(end() - length, 0));
  update({ span: [first, first + length] });
}

/** A call may have been pushed beyond the horizon, and must stay within reach. */
const end = () => Math.max(shown().clock.horizon, ...shown().calls.map((call) => call.departure));

/** A path of rectangles, one for each [start, end]. */
export function bars(spans, top, height) {
  const bar = ([start, end]) => `M${x(start)},${top}H${x(end)}v${height}H${x(start)}z`;
  return spans
    .filter(([start, end]) => isInView(start, end))
    .map(bar)
    .join("");
}

/** A function that makes what lies behind a row: the grid, and the time after the horizon. */
export function backdrop() {
  const grid = visibleTicks()
    .minor.map(([moment]) => `M${x(moment)},0v200`)
    .join("");
  const after = bars([[shown().clock.horizon, store.span[1] + end()]], 0, 200);
  return () => [
    svg("path", { class: "grid", d: grid }),
    svg("path", { class: "outside", d: after }),
  ];
}

const visibleTicks = () => ticks(...store.span, LEAST_TICK_PIXELS / pixelsPerPeriod());

function draw() {
  const { minor, major } = visibleTicks();
  const lefts = major.map(([moment]) => Math.max(x(moment), 0));
  const headings = major.map(([, label], i) => {
    const fits = (lefts[i + 1] ?? box.width) - lefts[i] > 7 * label.length;
    return fits ? svg("text", { class: "major", x: lefts[i] + 4, y: 14 }, label) : "";
  });
  const marks = [
    ...minor.map(([moment]) => `M${x(moment)},20v16`),
    ...major.slice(1).map(([moment]) => `M${x(moment)},3v14`),
  ];
  const whole = minor.filter(([moment]) => x(moment) >= 0 && x(moment) < box.width - 20);
  byId("axis").replaceChildren(
    svg("path", { class: "tick", d: marks.join("") }),
    ...headings,
    ...whole.map(([moment, label]) => svg("text", { x: x(moment) + 3, y: 31 }, label)),
  );
}

export function startAxis() {
  new ResizeObserver(() => {
    box = byId("axis").getBoundingClientRect();
    if (store.span) update({ span: [...store.span] });
  }).observe(byId("ruler"));
  box = byId("axis").getBoundingClientRect();
  byId("zoom-in").onclick = () => zoom(1 / 2);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = showAll;
  watch(["span"], draw);
}
