"use strict";

const charts = [...document.querySelectorAll(".chart")];
const touch = matchMedia("(pointer: coarse)").matches;
const isShown = (chart) => !chart.closest("details:not([open])");

// Draws a chart, or fits one that is drawn to its box.
function draw(chart) {
  const width = chart.clientWidth;
  if (!width || !isShown(chart)) return;
  if (chart.layout) {
    if (chart.layout.width !== width) Plotly.relayout(chart, { width });
    return;
  }
  const { data, layout } = JSON.parse(chart.querySelector("script").textContent);
  // On a touch screen, a drag has to scroll the page.
  const dragmode = touch ? false : "zoom";
  Plotly.newPlot(chart, data, { ...layout, width, dragmode }, {
    displayModeBar: touch ? false : "hover",
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  });
}

const resizes = new ResizeObserver((entries) => entries.forEach(({ target }) => draw(target)));
const arrivals = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) continue;
    draw(target);
    resizes.observe(target);
  }
}, { rootMargin: "400px" });
charts.forEach((chart) => arrivals.observe(chart));

addEventListener("beforeprint", () => {
  document.body.classList.add("printing");
  charts.forEach(draw);
});
addEventListener("afterprint", () => {
  document.body.classList.remove("printing");
  charts.filter((chart) => chart.layout).forEach(draw);
});

function openPlan(hash) {
  const plan = document.getElementById(hash.slice(1));
  if (plan) plan.open = true;
}
openPlan(location.hash);

const alphabet = new Intl.Collator("en", { numeric: true });

// Blank cells go last in either direction.
function sortBy(header) {
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentElement.children) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  const body = header.closest("table").tBodies[0];
  const compare = header.classList.contains("n")
    ? (a, b) => parseFloat(a.replaceAll(",", "")) - parseFloat(b.replaceAll(",", ""))
    : alphabet.compare;
  const keyed = [...body.rows].map((row) => [row.cells[header.cellIndex].textContent, row]);
  keyed.sort(([a], [b]) => (a && b ? sign * compare(a, b) : !a - !b));
  body.replaceChildren();
  for (const [, row] of keyed) body.append(row);
}

addEventListener("click", ({ target }) => {
  const header = target.closest(".sortable th");
  const link = target.closest("a[href^='#']");
  if (header) sortBy(header);
  if (link) openPlan(link.hash);
});
