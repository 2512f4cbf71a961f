// Talking to the board. Requests go one at a time, each with the revision that the page has seen.

import { store, update } from "./store.js";

const [IDLE_MS, BUSY_MS] = [1500, 300];
let queue = Promise.resolve();

/**
 * Send a command, and resolve to the board's complaint, if it has one.
 * A `body` that is a function is made when its turn comes, from the plan as it then stands.
 */
export function attempt(name, body = {}) {
  return inTurn(async () => {
    const content = typeof body === "function" ? body() : body;
    if (!content) return "";
    const answer = await request(`api/${name}`, content);
    take(answer.error ? await request("api/status") : answer, name);
    return answer.error ?? "";
  });
}

/** As `attempt`, but the complaint is shown. Resolves to whether all went well. */
export async function send(name, body) {
  const message = await attempt(name, body);
  // A new object for the plan puts back what a refused edit has typed over.
  update(message ? { message, plan: { ...store.plan } } : { message });
  return !message;
}

export const edit = (body) => send("edit", body);

export function preview(body) {
  return inTurn(() => request("api/preview", body)).then((plan) => (plan.error ? null : plan));
}

export async function download(name) {
  update({ message: `Making ${name} …` });
  const response = await fetch(`download/${name}`).catch(() => null);
  if (!response?.ok) return update({ message: (await response?.json())?.error ?? "" });
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  update({ message: "" });
}

/** Keep up with a solve, with other tabs, and with the files on disk. */
export async function follow() {
  for (let waited = Infinity; ; waited += BUSY_MS) {
    if (store.status?.job || waited >= IDLE_MS) {
      await inTurn(async () => take(await request("api/status"), "status"));
      waited = 0;
    }
    await new Promise((resolve) => setTimeout(resolve, BUSY_MS));
  }
}

function inTurn(work) {
  const done = queue.then(work);
  queue = done.catch(() => {});
  return done;
}

async function request(path, body) {
  const headers = { "Content-Type": "application/json" };
  const options = body ? { method: "POST", headers, body: JSON.stringify(body) } : {};
  try {
    const response = await fetch(`${path}?revision=${store.status?.revision ?? -1}`, options);
    update({ offline: response.status === 403 });
    return await response.json().catch(() => ({ error: response.statusText }));
  } catch {
    update({ offline: true });
    return { error: "The board does not answer, so that was not done." };
  }
}

function take({ error, plan, proposal, risk, ...status }, cause) {
  if (error) return;
  if (plan) {
    const elsewhere = cause === "status" && store.plan && !store.status.job;
    if (elsewhere) update({ message: "The plan was changed in another tab." });
    // Ids are those of one plan, and mean other calls in its proposal.
    if (Boolean(proposal) !== Boolean(store.proposal)) update({ call: null });
    if (cause === "edit") update({ earlier: store.plan });
    else if (cause !== "save") update({ earlier: null });
    update({ plan, proposal, risk, span: store.span ?? [0, plan.clock.horizon] });
  }
  if (JSON.stringify(status) !== JSON.stringify(store.status)) update({ status });
}
