// Amounts in words, and values read off the board's curves.

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

export const amount = (value) =>
  (Math.abs(value) < 100 ? SMALL : WHOLE).format(+value.toFixed(2) + 0);
export const signed = (value) => `${value < 0 ? "−" : "+"}${amount(Math.abs(value))}`;
export const percent = (share) =>
  share > 0 && share < 0.005 ? "<1 %" : `${Math.round(100 * share)} %`;
export const count = (n, noun) => `${amount(n)} ${noun}${n === 1 ? "" : "s"}`;
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** On a line through [moment, value] points. */
export function valueAt(points, moment) {
  const next = points.findIndex(([t]) => t > moment);
  if (next <= 0) return points.at(next)[1];
  const [[t0, before], [t1, after]] = [points[next - 1], points[next]];
  return before + ((after - before) * (moment - t0)) / (t1 - t0);
}

/** Of a value that holds from each [moment, value] until the next. */
export const stepAt = (steps, moment) => (steps.findLast(([t]) => t <= moment) ?? steps[0])[1];
