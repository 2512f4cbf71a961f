// Names over calls, placed so that none covers another.

import { clamp } from "./numbers.js";

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
ruler.font = "11px system-ui, sans-serif";
const SHORTENINGS = [initials, ...[3, 5, 8, 18].map((letters) => (name) => cut(name, letters))];
const widths = new Map();

/**
 * For each {spellings, x, first}: its {text, x, line}, or null where there is no room.
 * All get their shortest spelling, and then longer ones while there is room, but for the `first`.
 */
export function placeLabels(wanted, lines, right) {
  const placed = wanted.map(() => null);

  function place(i, text) {
    const half = widthOf(text) / 2 + 2;
    const inView = wanted[i].x >= 0 && wanted[i].x <= right;
    const x = inView ? clamp(wanted[i].x, half, right - half) : wanted[i].x;
    const near = placed.filter(
      (other, j) => j !== i && other && Math.abs(other.x - x) < other.half + half,
    );
    const line = [...Array(lines).keys()].find((line) =>
      near.every((other) => other.line !== line),
    );
    if (line !== undefined) placed[i] = { text, x, half, line };
  }

  wanted.forEach(({ first, spellings }, i) => first && place(i, spellings.at(-1)));
  for (const round of SHORTENINGS.keys()) {
    wanted.forEach(
      ({ first, spellings }, i) => first || !spellings[round] || place(i, spellings[round]),
    );
  }
  return placed;
}

/** For each name, the ways to write it that cannot mean another, from the shortest. */
export function spellingsOf(names) {
  const forms = SHORTENINGS.map((shorten) => names.map(shorten));
  const spellings = (name, i) => {
    const unique = forms.filter((all) => all.indexOf(all[i]) === all.lastIndexOf(all[i]));
    const own = [...new Set(unique.map((all) => all[i]))].filter(Boolean);
    return own.length ? own.sort((a, b) => a.length - b.length) : [name];
  };
  return new Map(names.map((name, i) => [name, spellings(name, i)]));
}

/** Nothing for a name with a number, which may be all that tells it from the next. */
function cut(name, letters) {
  const all = [...name];
  if (all.length <= letters + 1) return name;
  return /\d/.test(name) ? "" : `${all.slice(0, letters).join("").trimEnd()}.`;
}

/** Of a name with a number: "DischargeRegion_9_Port_0" is "DR9P0". */
function initials(name) {
  return /\d/.test(name) ? name.match(/\p{Lu}|(?<!\p{L})\p{L}|\d+/gu).join("") : "";
}

function widthOf(text) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width);
  return widths.get(text);
}
