// Labelled inputs. Each has a method `read`, which gives its value as the board takes it.

import { fromDate, isDated, toDate, unit } from "./clock.js";
import { html } from "./dom.js";
import { store } from "./store.js";

export const field = (label, input) =>
  html("label", { class: "field" }, html("span", {}, label), input);
export const button = (label, onclick, more = {}) =>
  html("button", { type: "button", onclick, ...more }, label);

/** Each option is a name, or [value, words]. */
export function choice(options, chosen, attributes = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const items = pairs.map(([value, words]) =>
    html("option", { selected: value === chosen }, words),
  );
  const select = html("select", attributes, items);
  return Object.assign(select, { read: () => pairs[select.selectedIndex][0] });
}

export function number(value, attributes = {}) {
  const shown = value === null ? "" : +value.toFixed(Math.abs(value) < 100 ? 3 : 1);
  const input = html("input", {
    type: "number",
    min: 0,
    step: "any",
    required: true,
    value: shown,
    ...attributes,
  });
  // What was only rounded for show must not change.
  return Object.assign(input, {
    read: () => (input.valueAsNumber === shown ? value : input.valueAsNumber),
  });
}

export function moment(value, attributes = {}) {
  if (!isDated()) {
    return number(value, {
      step: store.plan.clock.discrete ? 1 : "any",
      title: `${unit()}s from 0`,
      ...attributes,
    });
  }
  const text = (moment) => toDate(moment).toISOString().slice(0, 16);
  const limits = { min: text(0), max: text(10 * store.plan.clock.horizon), required: true };
  const input = html("input", {
    type: "datetime-local",
    value: text(value),
    ...limits,
    ...attributes,
  });
  return Object.assign(input, {
    read: () => (input.value === text(value) ? value : fromDate(input.valueAsNumber)),
  });
}

export function tick(checked) {
  const input = html("input", { type: "checkbox", checked });
  return Object.assign(input, { read: () => input.checked });
}

/** Call `commit` with a new value: at once for a choice, and on Enter or on leaving for typing. */
export function committing(input, commit) {
  let last = input.value;
  const finish = () => {
    if (input.value === last || !input.reportValidity()) return;
    last = input.value;
    commit(input.read());
  };
  if (input.matches("select")) return Object.assign(input, { onchange: finish });
  input.addEventListener("keydown", (event) => event.key === "Enter" && finish());
  return Object.assign(input, { onblur: finish });
}
