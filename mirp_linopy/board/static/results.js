// The panels of a solve or a stress test: its progress, and then its result.

import { bringIntoView } from "./axis.js";
import { tankName } from "./calls.js";
import { when } from "./clock.js";
import { byId, html, refill } from "./dom.js";
import { button } from "./fields.js";
import { list } from "./findings.js";
import { amount, count, percent, signed } from "./numbers.js";
import { goToTank, selectCall } from "./selection.js";
import { send } from "./server.js";
import { store, watch } from "./store.js";

function drawJob() {
  const [panel, job] = [byId("job"), store.status.job];
  const appears = panel.hidden && job;
  panel.hidden = !job;
  if (!job) return;
  const figures = [
    job.seconds
      ? `${Math.floor(job.seconds)} s of ${job.limit}`
      : "The very first run can take a minute.",
    job.cost !== null && `best cost ${amount(job.cost)}`,
    job.bound !== null && `bound ${amount(job.bound)}`,
  ];
  panel.querySelector("h2").textContent = `${job.name} is ${job.stopped ? "stopping" : "running"}`;
  panel.querySelector("p").textContent = figures.filter(Boolean).join(" · ");
  if (job.seconds) panel.querySelector("progress").value = job.seconds / job.limit;
  else panel.querySelector("progress").removeAttribute("value");
  if (appears) byId("stop").focus();
}

function drawProposal() {
  const { proposal, plan } = store;
  byId("proposal").hidden = !proposal;
  if (!proposal) return;
  const answer = (accept) => () =>
    send("answer_proposal", { accept }).then(() => byId("schedule").focus());
  const counts = proposal.counts.filter(([, n]) => n).map(([change, n]) => `${n} ${change}`);
  const gap =
    proposal.gap === null
      ? ""
      : ` No plan is more than ${(100 * proposal.gap).toFixed(1)} % cheaper.`;
  const rules = `${count(proposal.broken.length, "broken rule")}, against ${plan.broken.length} now.`;
  refill(
    byId("proposal"),
    html(
      "h2",
      {},
      proposal.broken.length ? "No plan found. This is the nearest" : "A proposed plan",
    ),
    html(
      "p",
      {},
      `It costs ${amount(proposal.cost)} (${signed(proposal.cost - plan.cost)}).${gap}`,
    ),
    plan.broken.length + proposal.broken.length > 0 && html("p", {}, `It has ${rules}`),
    html(
      "p",
      {},
      `Calls: ${counts.join(", ") || "none"}. Changed ones have a purple edge, and their old places are dashed.`,
    ),
    html(
      "div",
      { class: "buttons" },
      button("Accept", answer(true), { class: "primary" }),
      button("Discard", answer(false)),
    ),
    proposal.notes.map((note) => html("p", { class: "hint" }, note)),
    list(proposal.changes, changeEntry),
  );
  byId("proposal").querySelector("button").focus();
}

function changeEntry({ change, old, call: id }) {
  const call = store.proposal.calls.find((call) => call.id === id);
  const stay = (call) => `${call.vessel}, ${when(call.start)}`;
  const sameStay = old && call && stay(old) === stay(call);
  return {
    heading: `${(call ?? old).port}: ${change}`,
    lines: sameStay
      ? [`${stay(call)}: other parcels, or another stay`]
      : [old && `was ${stay(old)}`, call && `now ${stay(call)}`].filter(Boolean),
    go: () => (call ? selectCall(id) : bringIntoView(old.start)),
  };
}

function drawRisk() {
  const { risk, plan } = store;
  byId("risk").hidden = !risk || Boolean(store.proposal);
  if (!risk) return;
  const risky = [...risk.tanks.keys()].filter((i) => risk.tanks[i].chance > 0);
  risky.sort((a, b) => risk.tanks[b].chance - risk.tanks[a].chance);
  const entry = (i) => ({
    heading: tankName(plan.tanks[i]),
    lines: risk.tanks[i].outcomes.map(
      ([what, chance]) => `${what} in ${percent(chance)} of the runs`,
    ),
    go: () => goToTank(i),
  });
  refill(
    byId("risk"),
    html("h2", {}, `${count(risky.length, "tank")} at risk`),
    html(
      "p",
      { class: "hint" },
      `In ${amount(risk.runs)} replays with random delays and rates. The purple band holds ${percent(risk.share)} of them.`,
    ),
    risk.commitments.map(([name, chance]) =>
      html("p", {}, `${name}: missed in ${percent(chance)} of the runs`),
    ),
    list(risky, entry),
  );
}

export function startResults() {
  byId("stop").onclick = () => send("stop");
  watch(["status"], drawJob);
  watch(["proposal"], drawProposal);
  watch(["risk", "proposal"], drawRisk);
}
