// The panel of the selected call or tank.

import { describe, tankName, tanksAt, vesselNamed, workOf } from "./calls.js";
import { unit } from "./clock.js";
import { changeCall, deleteCall, moveCall, togglePin } from "./commands.js";
import { askForDelay, askForRate } from "./dialogs.js";
import { byId, html, refill } from "./dom.js";
import { button, choice, committing, field, moment, number } from "./fields.js";
import { amount, percent, stepAt, valueAt } from "./numbers.js";
import { edit } from "./server.js";
import { PLANS, isEditable, selectedCall, shown, store, watch } from "./store.js";

const hint = (words) => html("p", { class: "hint" }, words);

/** The key lets an input keep the focus when the panel is drawn again. */
function keyed(key, input, commit) {
  input.dataset.key = key;
  return commit ? committing(input, commit) : input;
}

function draw() {
  const [call, tank] = [selectedCall(), shown().tanks[store.tank]];
  const advice = shown().calls.length
    ? "Drag a call to move it. Click a call or a tank to edit it."
    : "There are no calls yet. Press Optimise for a plan, or double-click a vessel's row to add a call.";
  const content = call ? callPanel(call) : tank ? tankPanel(tank) : isEditable() && hint(advice);
  byId("selected").hidden = !content;
  const about = { name: `${store.call} ${store.tank}`, disabled: !isEditable() };
  refill(byId("selected"), html("fieldset", about, content));
}

function callPanel(call) {
  const plan = shown();
  const vessel = vesselNamed(call.vessel);
  if (!isEditable())
    return describe(call)
      .split("\n")
      .map((line, i) => html(i ? "p" : "h2", {}, line));
  const names = (things) => things.map((thing) => thing.name);
  const move = (name, input) => keyed(name, input, (value) => moveCall(() => ({ [name]: value })));
  const change = (name, input) =>
    keyed(name, input, (value) => changeCall(() => ({ [name]: value })));
  const modes = vessel.modes.map(([mode, knots]) => [mode, `${mode}, ${amount(knots)} knots`]);
  if (!vessel.modes.some(([mode]) => mode === call.mode))
    modes.unshift([call.mode, call.mode || "not given"]);
  const aboard = valueAt(plan.cargoes[plan.vessels.indexOf(vessel)], call.start);
  const canPin = store.status.replans;
  return [
    html("h2", {}, `${call.vessel} at ${call.port}`),
    field("Vessel", move("vessel", choice(names(plan.vessels), call.vessel))),
    field("Port", change("port", choice(names(plan.ports), call.port))),
    field("Starts", move("start", moment(call.start))),
    !plan.clock.discrete && field("Leaves", change("departure", moment(call.departure))),
    vessel.modes.length > 0 && field("Speed in", change("mode", choice(modes, call.mode))),
    hint(`${[`Enters with ${amount(aboard)} aboard`, ...workOf(call)].join(", and ")}.`),
    html(
      "div",
      { class: "parcels" },
      call.parcels.map((_, i) => parcelRow(call, i, vessel)),
    ),
    html(
      "div",
      { class: "buttons" },
      keyed(
        "add",
        button("Add parcel", () => addParcel(call), { disabled: !tanksAt(call.port).length }),
      ),
      canPin && keyed("pin", button(call.pinned ? "Unpin" : "Pin", togglePin)),
      canPin && keyed("delay", button("Delay", askForDelay)),
      button("Delete", () => deleteCall().then(() => byId("schedule").focus())),
    ),
  ];
}

function parcelRow(call, i, vessel) {
  const parcel = call.parcels[i];
  const change = (name, input) => {
    input.ariaLabel = `${name} of parcel ${i + 1}`;
    const changed =
      (value) =>
      ({ parcels }) => ({ parcels: parcels.with(i, { ...parcels[i], [name]: value }) });
    return keyed(`${name}-${i}`, input, (value) => changeCall(changed(value)));
  };
  const products = new Set([...tanksAt(call.port).map((tank) => tank.product), parcel.product]);
  const holds = vessel.compartments.map(([name]) => name);
  const size = new Map(vessel.compartments).get(parcel.compartment);
  const remove = () => changeCall(({ parcels }) => ({ parcels: parcels.toSpliced(i, 1) }));
  return html(
    "div",
    { class: "parcel" },
    shown().products.length > 1
      ? change("product", choice([...products], parcel.product))
      : "Quantity",
    holds.length > 0 && change("compartment", choice([["", "any"], ...holds], parcel.compartment)),
    change(
      "quantity",
      number(parcel.quantity, { title: size && `${parcel.compartment} takes ${amount(size)}` }),
    ),
    keyed(`remove-${i}`, button("×", remove, { "aria-label": `Remove parcel ${i + 1}` })),
  );
}

async function addParcel(call) {
  const products = tanksAt(call.port).map((tank) => tank.product);
  const unused = products.find((product) =>
    call.parcels.every((parcel) => parcel.product !== product),
  );
  await changeCall(({ parcels }) => ({
    parcels: [...parcels, { product: unused ?? products[0], quantity: 0 }],
  }));
  byId("selected").querySelector(".parcel:last-child input")?.select();
}

function tankPanel(tank) {
  const { port, product } = tank;
  const levels = shown().stocks[store.tank].map(([, level]) => level);
  const verb = tank.role === "loading" ? "Produces" : "Uses";
  const rate = `${verb} ${amount(stepAt(tank.rate, 0))} a ${unit()}${tank.rate.length > 1 ? " at first" : ""}.`;
  const range = `Stock runs from ${amount(Math.min(...levels))} to ${amount(Math.max(...levels))}.`;
  const risk = store.risk?.tanks[store.tank];
  const correct = (stock) => edit({ kind: "stock", port, product, stock });
  return [
    html("h2", {}, tankName(tank)),
    field("Opening stock", keyed("stock", number(tank.opening), correct)),
    html(
      "div",
      { class: "buttons" },
      keyed(
        "rate",
        button("Correct the rate", () => askForRate(tank)),
      ),
    ),
    // These lines come and go with each edit, so above the button they would move it during a click.
    html("p", {}, `${rate} ${range}`),
    risk?.outcomes.map(([what, chance, expected]) =>
      html(
        "p",
        {},
        `Chance that it ${what}: ${percent(chance)}, by ${amount(expected)} on average.`,
      ),
    ),
  ];
}

export function startEditor() {
  watch([...PLANS, "call", "tank", "risk", "offline"], draw);
}
