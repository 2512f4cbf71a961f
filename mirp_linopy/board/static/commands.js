// Edits of the selected call. Each is worked out when its turn comes, so quick keys add up.

import { selectCall } from "./selection.js";
import { edit } from "./server.js";
import { store } from "./store.js";

/** `changes` gives the edit's fields from the call as it then stands. */
async function editCall(changes) {
  const id = store.call;
  await edit(() => {
    const call = store.plan.calls.find((call) => call.id === id);
    return call && changes(call);
  });
  if (store.call === id) selectCall(id);
}

export function moveCall(changes) {
  return editCall((call) => {
    const move = {
      kind: "move",
      call: call.id,
      vessel: call.vessel,
      start: call.start,
      ...changes(call),
    };
    return move.vessel === call.vessel && move.start === call.start ? null : move;
  });
}

export const changeCall = (changes) =>
  editCall((call) => ({ kind: "change", call: call.id, ...changes(call) }));
export const deleteCall = () => editCall((call) => ({ kind: "delete", call: call.id }));
export const togglePin = () =>
  editCall((call) => ({ kind: "pin", calls: [call.id], pinned: !call.pinned }));
