// @ts-check
// Puts a run into the page's charts, and answers the page's buttons.

const timeline = new Chart(byId("timeline")), instruments = new Chart(byId("instruments"));
charts.push(timeline, instruments);

/** Rows that a server adds to the timeline. @type {(() => Row)[]} */
const furtherRows = [];

/**
 * Draws a run. A reader who has zoomed in stays where they are.
 * @param {Run} next
 */
function chartRun(next) {
  const whole = !run || view.from === 0 && view.to >= run.length;
  run = next;
  timeline.setRows([AXIS, ...timelineRows(), ...furtherRows.map((make) => make()), AXIS]);
  const plots = instrumentRows();
  byId("plots").hidden = plots.length === 0;
  instruments.setRows([AXIS, ...plots]);
  show(view.from, whole ? run.length : view.to - view.from);
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

document.addEventListener("click", (e) => {
  const button = /** @type {Element} */ (e.target).closest("button");
  const { key, show: at } = button?.dataset ?? {};
  if (key) KEYS[key]?.();
  if (at === undefined) return;
  const length = Math.min(run.length / 10, view.to - view.from);
  show(Number(at) - length / 2, length);
  choose(Number(button?.closest("[data-line]")?.getAttribute("data-line")), Number(at));
  byId("timeline").scrollIntoView({ block: "nearest" });
});
