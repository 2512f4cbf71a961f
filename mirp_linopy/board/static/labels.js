// Names over calls, placed so that none covers another.

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
ruler.font = "600 11px system-ui, sans-serif";
const LONGEST = 16;
const widths = new Map();

/**
 * For each {name, x}, in order of x: its {text, x, line}, or null where there is no room.
 * Names are cut short until all fit, but not below three letters. One that is `first` always fits.
 */
export function placeLabels(wanted, lines, right) {
  let placed;
  for (const letters of [LONGEST, 10, 7, 5, 3]) {
    placed = place(wanted, lines, right, letters);
    if (placed.every(Boolean)) break;
  }
  return placed;
}

function place(wanted, lines, right, letters) {
  const taken = Array.from({ length: lines }, () => []);
  const placed = [];
  const order = [...wanted.keys()].sort((a, b) => wanted[b].first - wanted[a].first);
  for (const i of order) {
    const text = shortened(wanted[i].name, wanted[i].first ? LONGEST : letters);
    const half = widthOf(text) / 2 + 1;
    const inView = wanted[i].x >= 0 && wanted[i].x <= right;
    const x = inView ? Math.min(Math.max(wanted[i].x, half), right - half) : wanted[i].x;
    const line = taken.findIndex((spans) => spans.every(([a, b]) => x + half < a || x - half > b));
    taken[line]?.push([x - half, x + half]);
    placed[i] = line < 0 ? null : { text, x, line };
  }
  return placed;
}

/** A closing number stays, since it may be all that tells two names apart. */
function shortened(name, letters) {
  const all = [...name];
  if (all.length <= letters + 1) return name;
  const number = name.match(/\d{1,3}$/)?.[0] ?? "";
  return `${all.slice(0, Math.max(letters - number.length, 1)).join("").trimEnd()}${number || "."}`;
}

function widthOf(text) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width);
  return widths.get(text);
}
