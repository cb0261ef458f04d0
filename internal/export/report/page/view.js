// @ts-check
// What all the charts share: the span of time in view, and the command that the reader has chosen.

const narrowest = () => Math.min(10 * SECOND, run.length);

/** @type {Span} */
let view = { from: 0, to: Infinity };
/** @type {Chart[]} */
const charts = [];
/** The times of the lines that cross every chart, by their class. @type {Map<string, number>} */
const markers = new Map();
/** The line of the scenario that is chosen, or 0. */
let chosenLine = 0;

function redraw() {
  for (const chart of charts) chart.draw();
}

/**
 * Shows a length of time, as near to from as the run allows.
 * @param {number} from
 * @param {number} length
 */
function show(from, length) {
  length = Math.min(Math.max(length, narrowest()), run.length);
  from = Math.min(Math.max(from, 0), run.length - length);
  view = { from, to: from + length };
  redraw();
}

/**
 * @param {number} factor above 1 to zoom in
 * @param {number} [fixed] the time that stays in its place
 */
function zoom(factor, fixed = (view.from + view.to) / 2) {
  const before = view.to - view.from, after = Math.max(before / factor, narrowest());
  show(fixed - (fixed - view.from) * after / before, after);
}

/** @param {number} fraction of the view */
const pan = (fraction) => show(view.from + fraction * (view.to - view.from), view.to - view.from);

/**
 * Brings a time into view, at the same zoom.
 * @param {number} t
 */
function reveal(t) {
  if (t < view.from || t > view.to) show(t - (view.to - view.from) / 2, view.to - view.from);
}

/**
 * Marks a command everywhere: on the time axis, and in all that the page says of its line.
 * @param {number} line
 * @param {number | null} at
 */
function choose(line, at) {
  chosenLine = line;
  if (at === null) markers.delete("choice");
  else markers.set("choice", at);
  for (const chart of charts) chart.placeMarkers();
  for (const item of document.querySelectorAll(".chosen")) item.classList.remove("chosen");
  for (const item of line ? document.querySelectorAll(`[data-line="${line}"]`) : []) item.classList.add("chosen");
  document.dispatchEvent(new Event("choice"));
}

/**
 * Chooses the next command or finding.
 * @param {number} way 1 for later, −1 for earlier
 */
function step(way) {
  const marks = [...run.commands.list ?? [], ...run.findings ?? []].sort((a, b) => way * (a.at - b.at || (a.line ?? 0) - (b.line ?? 0)));
  const at = markers.get("choice") ?? (way > 0 ? view.from - 1 : view.to + 1);
  const next = marks.find((m) => way * (m.at - at || (m.line ?? 0) - chosenLine) > 0);
  if (!next) return;
  reveal(next.at);
  choose(next.line ?? 0, next.at);
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), "0": () => show(0, run.length),
  ArrowLeft: () => pan(-0.25), ArrowRight: () => pan(0.25), ".": () => step(1), ",": () => step(-1), Escape: () => choose(0, null),
};
