// What the checker says of the plan that is shown: its broken rules and its costs.

import { sentence, when } from "./clock.js";
import { byId, html, refill } from "./dom.js";
import { amount, count, signed } from "./numbers.js";
import { goToRule } from "./selection.js";
import { PLANS, compared, shown, watch } from "./store.js";

const MOST_LISTED = 100;

/** A list of things to go to. `entry` gives each one's {heading, lines, go}. */
export function list(things, entry) {
  const items = things
    .slice(0, MOST_LISTED)
    .map(entry)
    .map(({ heading, lines, go }) => {
      const content = [
        html("b", {}, heading),
        lines.map((line) => html("span", { class: "hint" }, line)),
      ];
      return html("li", {}, html("button", { onclick: go }, content));
    });
  const more = things.length - MOST_LISTED;
  return html("ul", { class: "list" }, items, more > 0 && html("li", {}, `and ${more} more`));
}

function drawRules() {
  const { broken } = shown();
  const verdict = broken.length ? count(broken.length, "broken rule") : "No rule is broken";
  byId("verdict").textContent = verdict;
  byId("verdict").classList.toggle("bad", broken.length > 0);
  const entry = (rule) => ({
    heading: `${rule.title}: ${rule.place.join(", ")}`,
    lines: [`${rule.time === null ? "" : `${when(rule.time)}: `}${sentence(rule.message)}`],
    go: () => goToRule(rule),
  });
  refill(byId("broken"), html("h2", {}, verdict), broken.length > 0 && list(broken, entry));
}

function drawCosts() {
  const before = new Map(compared()?.costs);
  const parts = shown()
    .costs.filter(([component, cost]) => cost || before.get(component))
    .map(([component, cost]) => costItem(component, cost, before.get(component)));
  refill(byId("costs"), costItem("Cost", shown().cost, compared()?.cost), parts);
}

function costItem(name, cost, before = cost) {
  const tone = cost > before ? "worse" : "better";
  const change =
    amount(cost) !== amount(before) && html("span", { class: tone }, ` ${signed(cost - before)}`);
  return html("span", {}, html("span", { class: "hint" }, name), ` ${amount(cost)}`, change);
}

function drawCorrections() {
  const { corrections } = shown();
  byId("corrections").hidden = !corrections.length;
  refill(
    byId("corrections"),
    html("h2", {}, "Reported"),
    corrections.map((words) => html("p", {}, sentence(words))),
  );
}

export function startFindings() {
  watch(PLANS, drawRules);
  watch([...PLANS, "earlier"], drawCosts);
  watch(["plan"], drawCorrections);
}
