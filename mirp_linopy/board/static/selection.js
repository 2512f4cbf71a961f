// Selecting a call or a tank, and bringing it into view.

import { bringIntoView } from "./axis.js";
import { byId } from "./dom.js";
import { shown, update } from "./store.js";

export function selectCall(id) {
  const call = shown().calls.find((call) => call.id === id);
  if (!call) return;
  update({ call: id, tank: null, port: call.port });
  bringIntoView(call.start);
  byId("tanks").scrollTo(0, 0);
  reveal(() => byId(`call-${id}`)?.closest(".row"));
}

export function selectTank(position) {
  update({ call: null, tank: position });
  reveal(() => byId(`tank-${position}`));
}

export function goToRule(rule) {
  if (rule.call !== null) {
    selectCall(rule.call);
    byId("schedule").focus();
  } else if (rule.tank !== null) {
    goToTank(rule.tank);
  } else {
    const position = shown().vessels.findIndex((vessel) => vessel.name === rule.vessel);
    reveal(() => byId("schedule").children[position]);
  }
  if (rule.call === null && rule.time !== null) bringIntoView(rule.time);
}

export function goToTank(position) {
  update({ filter: (byId("filter").value = "") });
  selectTank(position);
  byId("tanks").focus();
}

/** Once the change is drawn. */
function reveal(find) {
  queueMicrotask(() => find()?.scrollIntoView({ block: "nearest" }));
}
