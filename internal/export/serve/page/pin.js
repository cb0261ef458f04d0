// @ts-check
// What an edit has gained and lost against a pinned result.

/** The run before the one that is shown. @type {Run | null} */
let previous = null;

/**
 * @param {Figure} now
 * @param {Figure} then
 */
function figureRow(now, then) {
  /** @param {number | null} value */
  const words = (value) => value === null ? "never" : now.time ? elapsed(value - value % MINUTE) : count(value);
  const change = (now.value ?? Infinity) - (then.value ?? Infinity), verdict = Math.sign(change) * now.better;
  const amount = Number.isFinite(change) ? `${change > 0 ? "+" : "−"}${now.time ? elapsed(Math.abs(change)) : count(Math.abs(change))}` : "";
  return element("tr", "",
    element("td", "text", now.label), element("td", "muted", words(then.value)), element("td", "", words(now.value)),
    element("td", verdict > 0 ? "gained" : verdict < 0 ? "lost" : "", element("b", "", amount)));
}

/**
 * Returns the findings of one run that another lacks. Lines move in an edit, so only their words are compared.
 * @param {Run} one
 * @param {Run} other
 */
function onlyIn(one, other) {
  const theirs = (other.findings ?? []).map((f) => f.text);
  return (one.findings ?? []).filter((f) => !theirs.includes(f.text) || !theirs.splice(theirs.indexOf(f.text), 1));
}

function compare() {
  control("pin").disabled = !run || pinned === run;
  control("pin-previous").disabled = !previous || pinned === previous;
  byId("comparison").hidden = !pinned;
  if (!pinned) return;
  const { figures, lanes } = pinned;
  const rows = run.figures.flatMap((figure, i) => figure.value === figures[i].value ? [] : [figureRow(figure, figures[i])]);
  const changes = [
    ...onlyIn(pinned, run).map((f) => element("li", "", element("b", "gained", "Mended: "), f.text)),
    ...onlyIn(run, pinned).map((f) => element("li", "", element("b", "lost", "New: "), `${f.text} (line ${f.line})`)),
    ...(run.lanes ?? []).flatMap((lane) => {
      const was = lanes?.find((l) => l.from === lane.from && l.format === lane.format);
      return was && was.state !== lane.state ? [element("li", "", element("b", "", `${lane.format} of line ${lane.line}: `), lane.text, element("span", "muted", ` (was: ${was.text})`))] : [];
    }),
  ];
  const head = element("tr", "", ...["", "Pinned", "Now", "Change"].map((words) => element("th", "", words)));
  byId("differences").replaceChildren(
    rows.length ? element("div", "scroll", element("table", "", head, ...rows))
      : element("p", "muted", pinned === run ? "This result is pinned. Save an edit to see what it gains and loses." : "The totals are the same."),
    element("ul", "", ...changes));
}

/** @param {Run | null} other */
function pin(other) {
  pinned = other;
  chartRun(run);
  compare();
  byId(other ? "unpin" : "pin").focus(); // the button that was pressed has gone
}

byId("pin").onclick = () => pin(run);
byId("pin-previous").onclick = () => pin(previous);
byId("unpin").onclick = () => pin(null);
