// @ts-check
// Follows the server's state, and shows each result as it comes.

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let scenarioText = "";
/** What the text was last shown with, since to show it again would lose the reader's selection. */
let shownWith = "";
let revision = 0;

/**
 * @param {string} kind
 * @param {string} words
 */
function tell(kind, words) {
  byId("status").className = kind;
  byId("status").textContent = words;
}

/**
 * Replaces a part of the page with the server's markup, which has escaped all that users wrote. What was unfolded stays so.
 * @param {string} id
 * @param {string} markup
 */
function replace(id, markup) {
  const folds = () => [...byId(id).querySelectorAll("details")], open = folds().map((fold) => fold.open);
  byId(id).innerHTML = markup;
  folds().forEach((fold, i) => { fold.open = open[i] ?? false; });
}

/** @param {Result} next */
function showResult(next) {
  const other = next.name !== result?.name, fresh = other || next.run !== result?.run;
  if (other) [view, previous, pinned, chosenLine] = [{ from: 0, to: Infinity }, null, null, 0];
  else if (fresh) previous = run;
  result = next;
  document.title = `${next.title} · gllcds`;
  main.classList.remove("empty");
  replace("top", next.top);
  replace("details", next.details);
  if (!fresh) return;
  rewind();
  dialog.close();
  chartRun(next.chart);
  compare();
  if (other) suggestSpeed();
}

/** @param {State} state */
function showExamples({ name, examples }) {
  byId("file").textContent = name;
  byId("file").hidden = examples !== null;
  byId("offer").hidden = byId("hint").hidden = examples === null;
  if (byId("examples").childElementCount === 0) byId("examples").append(...(examples ?? []).map((example) => new Option(example)));
  control("examples").value = name.toLowerCase();
  byId("hint").replaceChildren("To edit it: ", element("code", "", `gllcds new ${name} > mine.toml`), ", then ", element("code", "", "gllcds serve mine.toml"));
}

/** @param {State} state */
async function showState(state) {
  const mistakes = state.problems ?? [], running = state.percent !== null;
  scenarioText = state.text ?? scenarioText;
  showExamples(state);
  if (state.revision !== revision && state.revision > 0) {
    revision = state.revision;
    showResult(await (await ask("result")).json());
  }
  const shown = JSON.stringify([mistakes, revision, running]);
  if (shown !== shownWith || state.text !== undefined) {
    shownWith = shown;
    showSource(scenarioText, mistakes, !running && mistakes.length === 0);
    if (result) choose(chosenLine, result.lines[chosenLine] ?? null);
  }
  main.classList.toggle("stale", mistakes.length > 0);
  if (mistakes.length) tell("bad", `${mistakes.length} ${mistakes.length > 1 ? "mistakes" : "mistake"}${result ? "; this is the last good result" : ""}`);
  else if (running || !result) tell("busy", `Running… ${state.percent ?? 0}%`);
  else tell("", state.examples ? "Ready" : "Up to date; watching for saves");
}

async function follow() {
  for (;;) {
    try {
      for await (const state of eachLine(await ask("state"))) await showState(state);
    } catch (thrown) {
      if (!(thrown instanceof TypeError && /fetch|network|load/i.test(thrown.message))) reportError(thrown);
    }
    tell("bad", "The server has ended; waiting for another");
    // Another server counts afresh.
    [revision, shownWith] = [0, ""];
    if (result) result.run = 0;
    await new Promise((done) => setTimeout(done, 1000));
  }
}

byId("examples").onchange = () => ask("example", { method: "PUT", body: JSON.stringify(control("examples").value) });
main.classList.add("empty");
follow();
