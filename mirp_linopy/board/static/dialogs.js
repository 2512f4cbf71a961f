// The questions that the board asks.

import { callsOf, tankName } from "./calls.js";
import { snapped, unit, when } from "./clock.js";
import { byId, html } from "./dom.js";
import { button, choice, field, moment, number, tick } from "./fields.js";
import { amount, stepAt } from "./numbers.js";
import { selectCall } from "./selection.js";
import { attempt, send } from "./server.js";
import { isEditable, selectedCall, store } from "./store.js";

/** `submit` resolves to a complaint, which keeps the dialog open, or to nothing. */
function ask(
  title,
  content,
  action,
  submit,
  other = button("Cancel", (e) => e.target.closest("dialog").close()),
) {
  const complaint = html("p", { class: "error", role: "alert" });
  async function onsubmit(event) {
    event.preventDefault();
    event.submitter.disabled = true;
    complaint.textContent = (await submit()) ?? "";
    event.submitter.disabled = false;
    if (!complaint.textContent) dialog.close();
  }
  const buttons = html(
    "div",
    { class: "buttons" },
    other,
    action && html("button", { class: "primary" }, action),
  );
  const form = html("form", { onsubmit }, html("h2", {}, title), content, complaint, buttons);
  const dialog = html("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector("input:focus")?.select();
  return dialog;
}

const names = (things) => things.map((thing) => thing.name);
const hint = (words) => html("p", { class: "hint" }, words);

export function askForCall(
  name = selectedCall()?.vessel,
  start = snapped(selectedCall()?.departure ?? store.span[0]),
) {
  if (!isEditable()) return;
  const vessel = choice(names(store.plan.vessels), name);
  const port = choice(names(store.plan.ports), store.plan.tanks[store.tank]?.port, {
    autofocus: true,
  });
  const time = moment(start);
  const content = [
    [field("Vessel", vessel), field("Port", port), field("Starts", time)],
    hint("It moves as much as the vessel and the tanks allow. You can then change its parcels."),
  ];
  ask("Add a call", content, "Add", async () => {
    const complaint = await attempt("edit", {
      kind: "add",
      vessel: vessel.read(),
      port: port.read(),
      start: time.read(),
    });
    if (complaint) return complaint;
    selectCall(Math.max(...store.plan.calls.map((call) => call.id)));
    setTimeout(() => byId("schedule").focus());
  });
}

export function askForDelay() {
  const places = (name, chosen) => {
    const calls = callsOf(name).map((call) => [
      call.id,
      `on its way to ${call.port}, ${when(call.start)}`,
    ]);
    return choice([[null, "now, before all its calls"], ...calls.slice(1)], chosen);
  };
  const vessel = choice(names(store.plan.vessels), selectedCall()?.vessel, {
    onchange: () => place.replaceWith((place = places(vessel.read(), null))),
  });
  let place = places(vessel.read(), store.call);
  const { hours: period, discrete } = store.plan.clock;
  const hours = number(discrete ? period : 24, {
    autofocus: true,
    step: discrete ? period : "any",
  });
  const push = tick(true);
  const content = [
    [
      field("Vessel", vessel),
      field("Is delayed", place),
      field("By hours", hours),
      field("Push calls back", push),
    ],
    hint(
      "Time that it would have spent waiting is used up first. A delay on the way to a later call pins that call, so that a solve keeps the delay.",
    ),
  ];
  ask("Report a delay", content, "Report", () =>
    attempt("edit", {
      kind: "delay",
      vessel: vessel.read(),
      call: place.read(),
      periods: hours.read() / period,
      push: push.read(),
    }),
  );
}

export function askForRate(tank) {
  const [from, until] = [moment(0), moment(store.plan.clock.horizon)];
  const percent = choice(
    [
      [false, `a new rate for each ${unit()}`],
      [true, "a change in percent"],
    ],
    false,
  );
  const value = number(stepAt(tank.rate, 0), { min: -100, autofocus: true });
  const rates = tank.rate.map(([, rate]) => rate);
  const range = [...new Set([Math.min(...rates), Math.max(...rates)].map(amount))].join(" to ");
  const content = [
    hint(`${tankName(tank)} now has a rate of ${range}.`),
    [field("Give", percent), field("Of", value), field("From", from), field("Until", until)],
  ];
  ask("Correct a rate", content, "Correct", () => {
    const periods = {
      first: Math.floor(from.read()),
      last: Math.max(Math.ceil(until.read()) - 1, 0),
    };
    const { port, product } = tank;
    return attempt("edit", {
      kind: "rate",
      port,
      product,
      ...periods,
      value: value.read(),
      percent: percent.read(),
    });
  });
}

export function askForPins() {
  const until = moment(snapped(selectedCall()?.departure ?? store.plan.clock.horizon / 4));
  const pin = (calls, pinned) =>
    attempt("edit", { kind: "pin", calls: calls.map((call) => call.id), pinned });
  const pinned = store.plan.calls.filter((call) => call.pinned);
  const unpin = button("Unpin all", () => pin(pinned, false).then(() => dialog.close()), {
    disabled: !pinned.length,
  });
  const content = [
    field("That start before", until),
    hint("A solve keeps a pinned call's vessel, port, start and parcels."),
  ];
  const early = () => store.plan.calls.filter((call) => call.start < until.read());
  const dialog = ask("Pin all calls", content, "Pin", () => pin(early(), true));
  dialog.querySelector(".buttons").prepend(unpin);
}

export function askToOverwrite() {
  const words = `${store.status.output} holds work that this board has not seen. To keep both, cancel, and download a copy of the plan.`;
  ask("The file on disk is another", html("p", {}, words), "Overwrite", () =>
    attempt("save", { overwrite: true }),
  );
}

export function offerDraft({ words, fits }) {
  const discard = button("Discard", () => send("answer_offer", { restore: false }));
  const restore = () => attempt("answer_offer", { restore: true });
  const dialog = ask("There is a draft", html("p", {}, words), fits && "Restore", restore, discard);
  dialog.setAttribute("closedby", "none");
  dialog.querySelector(".primary")?.focus();
  return dialog;
}

export function showHelp() {
  ask("Mouse and keyboard", byId("keys").content.cloneNode(true), "Close", () => {}, null);
}
