// A line across all rows at the pointer, and the facts of what lies under it.

import { momentAt } from "./axis.js";
import { describe, tankName } from "./calls.js";
import { when } from "./clock.js";
import { byId } from "./dom.js";
import { callAt } from "./mouse.js";
import { amount, stepAt, valueAt } from "./numbers.js";
import { shown, store } from "./store.js";

const ACTIVITIES = { laden: "sailing laden", ballast: "in ballast" };

function words(event) {
  if (store.drag) return `${store.drag.vessel}\n${when(store.drag.start)}`;
  if (!event.target.closest(".pane svg")) return "";
  const [plan, call, row] = [shown(), callAt(event), event.target.closest(".row")];
  if (call !== null) return describe(plan.calls.find(({ id }) => id === call));
  const moment = momentAt(event.clientX);
  const at = when(plan.clock.discrete ? Math.floor(moment) : moment);
  if (row.dataset.tank) {
    const tank = plan.tanks[row.dataset.tank];
    const [lowest, highest] = [tank.lowest, tank.highest].map((steps) => stepAt(steps, moment));
    const limits =
      highest === null ? `at least ${amount(lowest)}` : `${amount(lowest)} to ${amount(highest)}`;
    const stock = amount(valueAt(plan.stocks[row.dataset.tank], moment));
    return `${tankName(tank)}\n${at}\nstock ${stock}, limits ${limits}`;
  }
  const i = plan.vessels.findIndex((vessel) => vessel.name === row.dataset.vessel);
  const [activity] = plan.stretches[i].find(
    ([, start, end]) => start <= moment && moment < end,
  ) ?? ["idle"];
  return `${at}\n${ACTIVITIES[activity] ?? activity}, ${amount(valueAt(plan.cargoes[i], moment))} aboard`;
}

function show(event) {
  const [tip, cursor] = [byId("tip"), byId("cursor")];
  tip.textContent = event && store.plan ? words(event) : "";
  tip.hidden = cursor.hidden = !tip.textContent;
  if (tip.hidden) return;
  cursor.style.left = `${event.clientX}px`;
  tip.style.left = `${event.clientX + 14}px`;
  tip.style.top = `${Math.min(event.clientY + 18, innerHeight - tip.offsetHeight - 4)}px`;
}

export function startTooltip() {
  // On the window, and a moment later, so that a drag has seen the event first.
  addEventListener("pointermove", (event) =>
    setTimeout(() => show(event.target.isConnected || store.drag ? event : null)),
  );
  for (const type of ["pointerup", "keydown", "wheel"]) addEventListener(type, () => show(null));
  document.documentElement.onpointerleave = () => show(null);
}
