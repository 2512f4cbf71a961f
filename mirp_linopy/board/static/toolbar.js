// The buttons at the top, and the notices at the bottom.

import {
  askForCall,
  askForDelay,
  askForPins,
  askToOverwrite,
  offerDraft,
  showHelp,
} from "./dialogs.js";
import { byId, html, refill } from "./dom.js";
import { button } from "./fields.js";
import { attempt, download, send } from "./server.js";
import { isEditable, store, update, watch } from "./store.js";

const FOR_REPLANNING = ["delay", "pin-early", "repair", "stress"];
const NEED_CALLS = ["pin-early", "repair", "stress"];
const dismissed = new Set();
let draftDialog = null;

async function save() {
  const message = await attempt("save", { overwrite: false });
  if (message && store.status.outputIsForeign) return askToOverwrite();
  const warning = store.plan.broken.length
    ? " It breaks rules, and is marked as not feasible."
    : "";
  const saved = `Saved ${store.status.output}.${warning}`;
  update({ message: message || saved });
  setTimeout(() => store.message === saved && update({ message: "" }), 4000);
}

const solve = (steady) => () => send("solve", { steady, seconds: Number(byId("seconds").value) });

const ACTIONS = {
  undo: () => send("undo"),
  redo: () => send("redo"),
  add: () => askForCall(),
  delay: askForDelay,
  "pin-early": askForPins,
  optimise: solve(false),
  repair: solve(true),
  stress: () => send("stress"),
  save,
};

function drawButtons() {
  const { status, plan } = store;
  document.title = `${status.unsaved ? "• " : ""}${plan.name} · planning board`;
  byId("name").textContent = byId("name").title = plan.name;
  for (const id of Object.keys(ACTIONS)) byId(id).disabled = !isEditable();
  for (const id of FOR_REPLANNING) byId(id).hidden = !status.replans;
  for (const id of NEED_CALLS) byId(id).disabled ||= !plan.calls.length;
  byId("download").disabled = store.offline || Boolean(store.proposal);
  for (const [id, keys] of [
    ["undo", "Ctrl+Z"],
    ["redo", "Ctrl+Y"],
  ]) {
    byId(id).disabled ||= status[id] === null;
    byId(id).title = status[id] === null ? "" : `${byId(id).textContent}: ${status[id]} (${keys})`;
  }
  byId("save").textContent = status.unsaved ? "Save •" : "Save";
  byId("save").title =
    `Write ${status.output} (Ctrl+S)${status.unsaved ? ". There are unsaved edits." : ""}`;
}

function drawNotices() {
  const { status, offline, message } = store;
  const standing = [
    offline && "The board has stopped. Your edits are in its draft: start `mirp board` again.",
    status.sourceChanged &&
      `${status.source} has changed on disk. Start the board again to read it.`,
    status.outputIsForeign &&
      status.output !== status.source &&
      `${status.output} holds work that this board has not seen. Save asks before it overwrites that.`,
    status.notice,
  ];
  for (const words of dismissed) if (!standing.includes(words)) dismissed.delete(words);
  const notice = (words) => {
    const dismiss = () => {
      dismissed.add(words);
      update({ message: "" });
      drawNotices();
    };
    return html("p", {}, words, button("OK", dismiss));
  };
  refill(
    byId("notices"),
    [...standing, message].filter((words) => words && !dismissed.has(words)).map(notice),
  );
}

function drawOffer() {
  if (!store.status.offer) draftDialog?.close();
  else if (!draftDialog?.open) draftDialog = offerDraft(store.status.offer);
}

export function startToolbar() {
  for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = action;
  byId("help").onclick = showHelp;
  byId("filter").oninput = (event) => update({ filter: event.target.value });
  byId("downloads").onclick = ({ target }) => {
    byId("downloads").hidePopover();
    if (target.dataset.file) download(target.dataset.file);
  };
  watch(["status", "plan", "proposal", "offline"], drawButtons);
  watch(["status", "message", "offline"], drawNotices);
  watch(["status"], drawOffer);
}
