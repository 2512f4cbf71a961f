// The keys. The page's help lists them.

import { pan, showAll, zoom } from "./axis.js";
import { callsOf } from "./calls.js";
import { step } from "./clock.js";
import { deleteCall, moveCall, togglePin } from "./commands.js";
import { byId } from "./dom.js";
import { goToRule, selectCall, selectTank } from "./selection.js";
import { send } from "./server.js";
import { isEditable, selectedCall, shown, store, update } from "./store.js";
import { tankOrder } from "./tanks.js";

const click = (id) => () => byId(id).click();
// Not by its button, which may still be off for want of the answer to the key before.
const history = (name) => () => isEditable() && send(name);
const length = () => store.span[1] - store.span[0];
const day = () => Math.max(Math.round(24 / shown().clock.hours), 1);
const openPanel = () => byId("selected").querySelector("select, input, button")?.focus();
let lastRule = -1;

const EVERYWHERE = { "Ctrl+s": save };

const OUTSIDE_FIELDS = {
  "Ctrl+z": history("undo"),
  "Ctrl+y": history("redo"),
  "Ctrl+Shift+z": history("redo"),
  a: click("add"),
  d: click("delay"),
  p: togglePin,
  n: nextRule,
  "?": click("help"),
  "+": () => zoom(1 / 2, selectedCall()?.start),
  "=": () => zoom(1 / 2, selectedCall()?.start),
  "-": () => zoom(2),
  0: showAll,
  "[": () => pan(-length() / 4),
  "]": () => pan(length() / 4),
};

const IN_PANE = {
  schedule: {
    ArrowLeft: () => alongVessel(-1),
    ArrowRight: () => alongVessel(1),
    ArrowUp: () => acrossVessels(-1),
    ArrowDown: () => acrossVessels(1),
    "Shift+ArrowLeft": () => shift(-step()),
    "Shift+ArrowRight": () => shift(step()),
    "Ctrl+Shift+ArrowLeft": () => shift(-step(), true),
    "Ctrl+Shift+ArrowRight": () => shift(step(), true),
    "Shift+PageUp": () => shift(-day()),
    "Shift+PageDown": () => shift(day()),
    "Shift+ArrowUp": () => reassign(-1),
    "Shift+ArrowDown": () => reassign(1),
    Delete: deleteCall,
    Backspace: deleteCall,
    Enter: openPanel,
    Escape: () => store.drag || update({ call: null, port: null }),
  },
  tanks: {
    ArrowUp: () => alongTanks(-1),
    ArrowDown: () => alongTanks(1),
    Enter: openPanel,
    Escape: () => update({ tank: null }),
  },
};

function save() {
  document.activeElement.onblur?.(); // What is being typed is part of it.
  byId("save").click();
}

function shift(periods, onwards = false) {
  moveCall((call) => ({ start: Math.max(call.start + periods, 0), onwards }));
}

function reassign(rows) {
  const names = shown().vessels.map((vessel) => vessel.name);
  moveCall((call) => ({ vessel: names[names.indexOf(call.vessel) + rows] ?? call.vessel }));
}

function alongVessel(calls) {
  const call = selectedCall();
  const own = call ? callsOf(call.vessel) : [];
  selectCall((call ? own[own.indexOf(call) + calls] : shown().calls[0])?.id);
}

/** To the nearest call of the next vessel that has any. */
function acrossVessels(rows) {
  const call = selectedCall();
  if (!call) return alongVessel(0);
  const busy = shown()
    .vessels.map(({ name }) => name)
    .filter((name) => callsOf(name).length);
  const distance = (other) => Math.abs(other.start - call.start);
  const others = callsOf(busy[busy.indexOf(call.vessel) + rows]);
  selectCall(others.sort((a, b) => distance(a) - distance(b))[0]?.id);
}

function alongTanks(rows) {
  const order = tankOrder();
  const next = order[store.tank === null ? 0 : order.indexOf(store.tank) + rows];
  if (next !== undefined) selectTank(next);
}

function nextRule() {
  const rules = shown().broken;
  if (rules.length) goToRule(rules[(lastRule = (lastRule + 1) % rules.length)]);
}

function nameOf({ key, ctrlKey, metaKey, shiftKey }) {
  const control = ctrlKey || metaKey;
  const shifted = shiftKey && (control || key.length > 1); // Some keyboards need it for + and 0.
  return `${control ? "Ctrl+" : ""}${shifted ? "Shift+" : ""}${key.length > 1 ? key : key.toLowerCase()}`;
}

function press(event) {
  if (!store.plan || event.altKey || document.querySelector("dialog[open]")) return;
  const keys = { ...EVERYWHERE, ...IN_PANE[event.target.id] };
  if (!event.target.matches("input, select")) Object.assign(keys, OUTSIDE_FIELDS);
  if (event.target.closest("aside"))
    keys.Escape = () => byId(store.tank === null ? "schedule" : "tanks").focus();
  const action = keys[nameOf(event)];
  if (!action) return;
  event.preventDefault();
  action();
}

export function startKeyboard() {
  addEventListener("keydown", press);
}
