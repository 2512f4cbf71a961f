// What the checker says of the plan that is shown: its broken rules and its costs.

import { sentence, when } from "./clock.js";
import { byId, html, refill } from "./dom.js";
import { amount, count, signed } from "./numbers.js";
import { goToRule } from "./selection.js";
import { PLANS, compared, shown, watch } from "./store.js";

const MOST_LISTED = 100;

/** A list of things to go to. `entry` gives each one's {heading, lines, go}. */
export function list(key, things, entry) {
  const items = things.slice(0, MOST_LISTED).map(entry).map(({ heading, lines, go }, i) => {
    const content = [html("b", {}, heading), lines.map((line) => html("span", { class: "hint" }, line))];
    return html("li", {}, html("button", { onclick: go, "data-key": `${key}-${i}` }, content));
  });
  const more = things.length - MOST_LISTED;
  return html("ul", { class: "list", "data-key": key }, items, more > 0 && html("li", {}, `and ${more} more`));
}

function drawRules() {
  const { broken, cost } = shown();
  const verdict = broken.length ? count(broken.length, "broken rule") : "No rule is broken";
  byId("verdict").textContent = `${verdict} · cost ${amount(cost)}`;
  byId("verdict").classList.toggle("bad", broken.length > 0);
  const entry = (rule) => ({
    heading: `${rule.title}: ${rule.place.join(", ")}`,
    lines: [`${rule.time === null ? "" : `${when(rule.time)}: `}${sentence(rule.message)}`],
    go: () => goToRule(rule),
  });
  refill(byId("broken"), html("h2", {}, verdict), broken.length > 0 && list("rules", broken, entry));
}

function drawCosts() {
  const before = new Map(compared()?.costs);
  const rows = shown()
    .costs.filter(([component, cost]) => cost || before.get(component))
    .map(([component, cost]) => costRow(component, cost, before.get(component)));
  const total = costRow("total", shown().cost, compared()?.cost);
  total.className = "total";
  refill(byId("costs"), html("h2", {}, "Cost"), html("table", {}, rows, total));
}

function costRow(name, cost, before = cost) {
  const change = amount(cost) === amount(before) ? "" : signed(cost - before);
  const tone = cost > before ? "worse" : "better";
  return html("tr", {}, html("td", {}, name), html("td", { class: tone }, change), html("td", {}, amount(cost)));
}

function drawCorrections() {
  const { corrections } = shown();
  byId("corrections").hidden = !corrections.length;
  refill(byId("corrections"), html("h2", {}, "Reported"), corrections.map((words) => html("p", {}, sentence(words))));
}

export function startFindings() {
  watch(PLANS, drawRules);
  watch([...PLANS, "earlier"], drawCosts);
  watch(["plan"], drawCorrections);
}
