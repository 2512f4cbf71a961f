// A row for each vessel: its legs, its calls, and the name of the port over each call.

import { backdrop, bars, isInView, width, x } from "./axis.js";
import { describe, roleOf } from "./calls.js";
import { byId, classes, html, svg } from "./dom.js";
import { placeLabels, spellingsOf } from "./labels.js";
import { amount } from "./numbers.js";
import { PLANS, selectedCall, shown, store, watch } from "./store.js";

// In pixels.
const [LINE, CALL_HEIGHT, LEG_HEIGHT, LEAST_WIDTH, LEAST_GRIP] = [11, 14, 6, 4, 12];
const LEGS = ["waiting", "ballast", "laden"];
const MOST_VESSELS_WITH_TWO_LINES = 8;

function draw() {
  const plan = shown();
  const lines = plan.vessels.length > MOST_VESSELS_WITH_TWO_LINES ? 1 : 2;
  const calls = Map.groupBy(plan.calls.map(asDragged), (call) => call.vessel);
  const layout = {
    lines,
    top: 4 + lines * LINE,
    backdrop: backdrop(),
    spellings: spellingsOf(plan.ports.map((port) => port.name)),
    broken: new Set(plan.broken.map((rule) => rule.call)),
    changed: new Set(plan.changes?.map((change) => change.call)),
  };
  const rows = plan.vessels.map((vessel, i) =>
    row(vessel, calls.get(vessel.name) ?? [], plan.stretches[i], layout),
  );
  byId("schedule").replaceChildren(...rows);
  byId("schedule").setAttribute(
    "aria-activedescendant",
    selectedCall() ? `call-${store.call}` : "",
  );
}

/** The dragged call follows the mouse, without waiting for the checker. */
function asDragged(call) {
  if (store.drag?.call !== call.id) return call;
  const { vessel, start } = store.drag;
  return { ...call, vessel, start, departure: start + call.departure - call.start };
}

function row(vessel, calls, stretches, layout) {
  const { top, lines } = layout;
  const height = top + CALL_HEIGHT + 4;
  const visible = calls.filter((call) => isInView(call.start, call.departure));
  const wanted = visible.map((call) => ({
    spellings: layout.spellings.get(call.port),
    x: x((call.start + drawnEnd(call)) / 2),
    first: call.id === store.call,
  }));
  const labels = placeLabels(wanted, lines, width());
  const legs = LEGS.map((activity) => {
    const spans = stretches.filter(([what]) => what === activity).map(([, ...span]) => span);
    const d = bars(spans, top + (CALL_HEIGHT - LEG_HEIGHT) / 2, LEG_HEIGHT);
    return svg("path", { class: `bar ${activity}`, d });
  });
  const broken = shown().broken.some((rule) => rule.vessel === vessel.name);
  const target = store.drag?.vessel === vessel.name;
  const element = html(
    "div",
    { class: classes("row", { broken, target }), role: "group", "aria-label": vessel.name },
    html(
      "div",
      { class: "label", title: vessel.name },
      html("b", { class: "cut" }, vessel.name),
      html("span", { class: "hint" }, `takes ${amount(vessel.capacity)}`),
    ),
    svg(
      "svg",
      {},
      closedHours(visible, top),
      layout.backdrop(),
      legs,
      ghosts(vessel.name, top),
      visible.map((call, i) => mark(call, labels[i], layout)),
    ),
  );
  element.dataset.vessel = vessel.name;
  element.style.height = `${height}px`;
  return element;
}

function mark(call, label, { top, broken, changed }) {
  const selected = call.id === store.call;
  const stay = box(call, top, LEAST_WIDTH);
  const middle = stay.x + stay.width / 2;
  const look = { broken: broken.has(call.id), changed: changed.has(call.id) };
  return svg(
    "g",
    {
      id: `call-${call.id}`,
      class: classes(`call ${roleOf(call)}`, look),
      role: "option",
      "aria-selected": `${selected}`,
      "aria-label": selected ? describe(call) : call.port,
      "data-call": call.id,
    },
    svg("rect", { class: "grip", ...box(call, top, LEAST_GRIP, 2) }),
    svg("rect", { class: "stay", rx: 2, ...stay }),
    selected && svg("rect", { class: "ring", rx: 3, ...box(call, top, LEAST_WIDTH, 2) }),
    call.pinned && svg("path", { class: "pin", d: `M${middle},${top + 2}l4.5,5l-4.5,5l-4.5,-5z` }),
    label &&
      svg(
        "text",
        { x: label.x, y: top - 4 - label.line * LINE, "text-anchor": "middle" },
        label.text,
      ),
  );
}

/** In discrete time, the timeline has work in the first half of a period, and sailing after it. */
const drawnEnd = (call) => (shown().clock.discrete ? call.start + 1 / 2 : call.departure);

function box(call, top, leastWidth, margin = 0) {
  const [left, right] = [x(call.start), x(drawnEnd(call))];
  const width = Math.max(right - left, leastWidth) + 2 * margin;
  return {
    x: (left + right - width) / 2,
    y: top - margin,
    width,
    height: CALL_HEIGHT + 2 * margin,
  };
}

/** When the selected call's port is closed, if that can be made out at this zoom. */
function closedHours(calls, top) {
  const call = calls.find((call) => call.id === store.call);
  const spans = shown().ports.find((port) => port.name === call?.port)?.closed ?? [];
  const wide = spans.filter(([start, end]) => x(end) - x(start) >= 3);
  return svg("path", { class: "bar closed", d: bars(wide, top - 2, CALL_HEIGHT + 6) });
}

/** Where calls were, before the drag or the solve. */
function ghosts(vessel, top) {
  const dragged = store.plan.calls.filter((call) => call.id === store.drag?.call);
  const old = store.proposal?.changes.map((change) => change.old) ?? dragged;
  return old
    .filter((call) => call?.vessel === vessel)
    .map((call) => svg("rect", { class: "ghost", rx: 2, ...box(call, top, LEAST_WIDTH, 1) }));
}

export function startSchedule() {
  watch([...PLANS, "span", "call", "drag"], draw);
}
