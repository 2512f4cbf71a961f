// What the page says about a call.

import { when } from "./clock.js";
import { amount } from "./numbers.js";
import { shown } from "./store.js";

export const callsOf = (vessel) => shown().calls.filter((call) => call.vessel === vessel);
export const tanksAt = (port) => shown().tanks.filter((tank) => tank.port === port);
export const vesselNamed = (name) => shown().vessels.find((vessel) => vessel.name === name);
export const tankName = (tank) => (shown().products.length > 1 ? `${tank.port}, ${tank.product}` : tank.port);

/** "loading" or "discharging", by its first parcel, or "idle". */
export function roleOf(call) {
  return call.parcels.length ? tankRole(call.port, call.parcels[0].product) : "idle";
}

/** A line for each product that it moves. */
export function workOf(call) {
  const byProduct = Map.groupBy(call.parcels, (parcel) => parcel.product);
  return [...byProduct].map(([product, parcels]) => {
    const verb = { loading: "loads", discharging: "discharges" }[tankRole(call.port, product)];
    const total = parcels.reduce((sum, parcel) => sum + parcel.quantity, 0);
    return `${verb ?? "moves"} ${amount(total)} ${shown().products.length > 1 ? product : ""}`.trim();
  });
}

export function describe(call) {
  const times = shown().clock.discrete ? [call.start] : [call.start, call.departure];
  const heading = `${call.vessel} at ${call.port}${call.pinned ? ", pinned" : ""}`;
  return [heading, times.map(when).join(" to "), ...workOf(call)].join("\n");
}

function tankRole(port, product) {
  return tanksAt(port).find((tank) => tank.product === product)?.role ?? "idle";
}
