// Dragging a call, panning, zooming and clicking in the chart.

import { momentAt, pan, pixelsPerPeriod, zoom } from "./axis.js";
import { snapped } from "./clock.js";
import { askForCall } from "./dialogs.js";
import { byId } from "./dom.js";
import { selectCall, selectTank } from "./selection.js";
import { edit, preview } from "./server.js";
import { isEditable, selectedCall, store, update } from "./store.js";

// In pixels. A call that is dragged straight up or down keeps its time.
const [LEAST_DRAG, EDGE] = [4, 12];

/** Of calls whose grips overlap, the one whose own mark is nearest. */
export function callAt(event) {
  const distance = (mark) => {
    const { left, right } = mark.querySelector(".stay").getBoundingClientRect();
    return Math.max(left - event.clientX, event.clientX - right, 0);
  };
  const marks = document
    .elementsFromPoint(event.clientX, event.clientY)
    .map((e) => e.closest(".call"));
  const [nearest] = marks.filter(Boolean).sort((a, b) => distance(a) - distance(b));
  return nearest ? Number(nearest.dataset.call) : null;
}

function vesselAt(clientY) {
  const rows = [...byId("schedule").children];
  const bottom = Math.min(clientY, byId("schedule").getBoundingClientRect().bottom - 1);
  return (rows.find((row) => row.getBoundingClientRect().bottom > bottom) ?? rows.at(-1)).dataset
    .vessel;
}

function press(down) {
  if (down.button !== 0 || !down.target.closest(".row") || down.target.closest("button")) return;
  // What was being typed is sent, while its call is still selected.
  down.currentTarget.focus({ focusVisible: false });
  const [call, tank] = [callAt(down), down.target.closest("[data-tank]")?.dataset.tank];
  if (call !== null) selectCall(call);
  if (call !== null && isEditable()) return track(down, dragging(down, selectedCall()));
  let last = down.clientX;
  track(down, {
    move(event) {
      pan((last - event.clientX) / pixelsPerPeriod());
      last = event.clientX;
    },
    click: () => tank && selectTank(Number(tank)),
  });
}

/** Follow the pointer until it is released, or until Esc cancels. */
function track(down, { move, click, drop, cancel }) {
  const [pane, tracking] = [down.currentTarget, new AbortController()];
  const on = (type, listener) => addEventListener(type, listener, { signal: tracking.signal });
  const end = (then) => {
    tracking.abort();
    pane.classList.remove("dragging");
    then?.();
  };
  pane.setPointerCapture(down.pointerId);
  on("pointermove", (event) => {
    const distance = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY);
    if (distance >= LEAST_DRAG) pane.classList.add("dragging");
    if (pane.classList.contains("dragging")) move(event);
  });
  on("pointerup", () => end(pane.classList.contains("dragging") ? drop : click));
  on("pointercancel", () => end(cancel));
  on("keydown", (event) => event.key === "Escape" && end(cancel));
}

function dragging(down, call) {
  const grip = momentAt(down.clientX) - call.start;
  const cancel = () => update({ drag: null, preview: null });
  let checking = false;

  // One check at a time, and always of where the call is now.
  async function check() {
    const drag = store.drag;
    checking = true;
    const plan = await preview(drag);
    checking = false;
    if (store.drag?.call !== call.id) return;
    update({ preview: plan });
    if (store.drag !== drag) check();
  }

  function move(event) {
    scrollAtEdges(event.clientY);
    const sideways = Math.abs(event.clientX - down.clientX) >= LEAST_DRAG;
    const wanted = Math.min(momentAt(event.clientX) - grip, store.plan.clock.horizon);
    const onwards = event.ctrlKey || event.metaKey;
    const drag = {
      kind: "move",
      call: call.id,
      vessel: onwards ? call.vessel : vesselAt(event.clientY),
      start: sideways ? snapped(wanted) : call.start,
      onwards,
    };
    if (JSON.stringify(drag) === JSON.stringify(store.drag)) return;
    update({ drag });
    if (!checking) check();
  }

  async function drop() {
    const drag = store.drag;
    if (drag.start !== call.start || drag.vessel !== call.vessel) await edit(drag);
    if (store.drag === drag) cancel();
  }

  return { move, drop, cancel };
}

function scrollAtEdges(clientY) {
  const { top, bottom } = byId("schedule").getBoundingClientRect();
  byId("schedule").scrollBy(0, EDGE * ((clientY > bottom - EDGE) - (clientY < top + EDGE)));
}

function wheel(event) {
  const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(event.deltaY / 300), momentAt(event.clientX));
  else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))
    pan(sideways / pixelsPerPeriod());
  else return;
  event.preventDefault();
}

export function startMouse() {
  for (const id of ["ruler", "schedule", "tanks"]) byId(id).onpointerdown = press;
  byId("chart").addEventListener("wheel", wheel, { passive: false });
  byId("schedule").ondblclick = (event) => {
    if (callAt(event) === null)
      askForCall(vesselAt(event.clientY), snapped(momentAt(event.clientX)));
  };
}
