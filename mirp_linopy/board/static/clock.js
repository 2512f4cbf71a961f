// Moments, in periods from 0, as the planner reads them: dates, if the instance has any.
// A date is held as UTC, so that the browser's time zone does not move it.

import { store } from "./store.js";

const HOUR = 3_600_000;
const dateFormat = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options });
const DAY = dateFormat({ weekday: "short", day: "numeric", month: "short" });
const TIME = dateFormat({ hour: "2-digit", minute: "2-digit" });
const WEEKDAY = dateFormat({ weekday: "short" });
const MONTH = dateFormat({ month: "short" });
const MONTH_AND_YEAR = dateFormat({ month: "long", year: "numeric" });

const clock = () => store.plan.clock;
export const isDated = () => clock().origin !== null;
export const unit = () => ({ 24: "day", 1: "hour" })[clock().hours] ?? "period";
export const toDate = (moment) => new Date(rounded(clock().origin + moment * clock().hours * HOUR));
export const fromDate = (date) => (date - clock().origin) / (clock().hours * HOUR);
const rounded = (milliseconds) => Math.round(milliseconds / 60_000) * 60_000;

export function when(moment) {
  if (!isDated()) return `${unit()} ${+moment.toFixed(2)}`;
  const date = toDate(moment);
  const day = DAY.format(date).replace(",", "");
  return clock().discrete && clock().hours % 24 === 0 ? day : `${day} ${TIME.format(date)}`;
}

/** A message from the board, in which each number is a moment. */
export const sentence = (parts) => parts.map((p) => (typeof p === "number" ? when(p) : p)).join("");

/** The least by which a call moves: a period or, in continuous time, at most an hour. */
export function step() {
  return clock().discrete ? 1 : Math.min(1 / clock().hours, 1 / 4);
}

export const snapped = (moment) => Math.max(Math.round(moment / step()) * step(), 0);

/** Labelled moments between two others, at least `apart` periods apart: `minor` and `major`. */
export function ticks(from, to, apart) {
  if (!isDated()) {
    const power = 10 ** Math.floor(Math.log10(Math.max(apart, step())));
    const gap = [1, 2, 5, 10].map((n) => n * power).find((gap) => gap >= apart);
    const minor = multiples(from, to, gap).map((t) => [t, `${+t.toFixed(3)}`]);
    return { minor, major: [[from, unit()]] };
  }
  const least = Math.max(apart, step()) * clock().hours;
  const hours = [1, 3, 6, 12, 24, 48, 168].find((hours) => hours >= least);
  const labelled = (dates, label) => dates.map((date) => [fromDate(date), label(date)]);
  const months = monthsBetween(toDate(from), toDate(to));
  if (!hours) {
    const years = months.filter((date, i) => i === 0 || date.getUTCMonth() === 0);
    const every = Math.ceil((apart * clock().hours) / (24 * 30));
    const some = months.filter((date) => date.getUTCMonth() % every === 0);
    const major = labelled(years, (date) => `${date.getUTCFullYear()}`);
    return { minor: labelled(some, MONTH.format), major };
  }
  const monday = 4 * 24 * HOUR; // The first of 1970.
  const every = (gap) =>
    multiples(toDate(from) - monday, toDate(to) - monday, gap * HOUR).map(
      (t) => new Date(t + monday),
    );
  if (hours < 24) {
    return { minor: labelled(every(hours), TIME.format), major: labelled(every(24), DAY.format) };
  }
  const roomy = hours >= 1.5 * apart * clock().hours;
  const day = (date) => `${roomy ? WEEKDAY.format(date) : ""} ${date.getUTCDate()}`.trim();
  return { minor: labelled(every(hours), day), major: labelled(months, MONTH_AND_YEAR.format) };
}

/** From the last one at or before `from`. */
function multiples(from, to, gap) {
  const first = Math.floor(from / gap);
  return Array.from({ length: Math.floor(to / gap) - first + 1 }, (_, i) => (first + i) * gap);
}

function monthsBetween(from, to) {
  const count = (date) => 12 * date.getUTCFullYear() + date.getUTCMonth();
  const first = (month) => new Date(Date.UTC(Math.floor(month / 12), month % 12));
  return multiples(count(from), count(to), 1).map(first);
}
