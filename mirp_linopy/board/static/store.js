// What the page shows. Every change goes through `update`, and all is then drawn from here.

export const store = {
  status: null, // The board's last answer.
  plan: null,
  earlier: null, // The plan before the last edit.
  proposal: null, // The result of a solve, until it is accepted or discarded.
  risk: null,
  drag: null, // Where the dragged call is now: {call, vessel, start, onwards}.
  preview: null, // The plan as it would be after that drag.
  call: null, // The id of the selected call.
  tank: null, // The position of the selected tank.
  port: null, // The port whose tanks come first.
  span: null, // The moments at the two ends of the axis.
  filter: "",
  message: "",
  offline: false,
};

const listeners = [];
let changed = new Set();

/** Call `draw` after a change to any of `keys`. */
export function watch(keys, draw) {
  listeners.push({ keys, draw });
}

export function update(changes) {
  const keys = Object.keys(changes).filter((key) => store[key] !== changes[key]);
  Object.assign(store, changes);
  if (keys.length && !changed.size) queueMicrotask(drawChanged);
  for (const key of keys) changed.add(key);
}

function drawChanged() {
  const keys = changed;
  changed = new Set();
  if (!store.plan) return;
  for (const listener of listeners) if (listener.keys.some((key) => keys.has(key))) listener.draw();
}

/** The keys on which `shown` and `compared` depend. */
export const PLANS = ["plan", "proposal", "preview"];
export const shown = () => store.preview ?? store.proposal ?? store.plan;
export const compared = () => (shown() === store.plan ? store.earlier : store.plan);
export const selectedCall = () => shown().calls.find((call) => call.id === store.call);
export const isEditable = () => !(store.proposal || store.status.job || store.offline);
