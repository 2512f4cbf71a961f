// What the page says about a call.

import { when } from "./clock.js";
import { amount } from "./numbers.js";
import { shown } from "./store.js";

export const callsOf = (vessel) => shown().calls.filter((call) => call.vessel === vessel);
export const tanksAt = (port) => shown().tanks.filter((tank) => tank.port === port);
export const vesselNamed = (name) => shown().vessels.find((vessel) => vessel.name === name);
export const tankName = (tank) =>
  shown().products.length > 1 ? `${tank.port}, ${tank.product}` : tank.port;

/** "loading" or "discharging", by its first parcel, or "idle". */
export function roleOf(call) {
  return call.parcels.length ? tankRole(call.port, call.parcels[0].product) : "idle";
}

/** A line for what it discharges, and one for what it loads. */
export function workOf(call) {
  const verbs = { loading: "loads", discharging: "discharges", idle: "has no tank for" };
  const total = ([product, parcels]) => {
    const sum = amount(parcels.reduce((sum, parcel) => sum + parcel.quantity, 0));
    return shown().products.length > 1 ? `${sum} ${product}` : sum;
  };
  const byRole = Map.groupBy(call.parcels, (parcel) => tankRole(call.port, parcel.product));
  return [...byRole].map(([role, parcels]) => {
    const byProduct = Map.groupBy(parcels, (parcel) => parcel.product);
    return `${verbs[role]} ${[...byProduct].map(total).join(", ")}`;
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
