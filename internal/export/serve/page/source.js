// @ts-check
// The scenario's text, with what is wrong beside it.

const source = byId("source");

/** @param {string} line */
const coloured = (line) => line.split(/("(?:[^"\\]|\\.)*"|'[^']*'|#.*)/).map((part, i) => i % 2 ? element("span", part[0] === "#" ? "muted" : "string", part) : part);

/**
 * @param {string} text
 * @param {Problem[]} mistakes
 * @param {boolean} current whether the result is that of this text, so that their lines agree
 */
function showSource(text, mistakes, current) {
  const times = result && current ? result.lines : null, lines = text.replace(/\r?\n$/, "").split(/\r?\n/);
  /** @type {Map<number, HTMLElement[]>} */
  const messages = new Map();
  /** @type {(line: number, kind: string, words: string) => void} */
  const say = (line, kind, words) => {
    const at = Math.min(line, lines.length), message = element("p", `message ${kind}`, words);
    messages.set(at, [...messages.get(at) ?? [], message]);
  };
  for (const m of mistakes) say(m.line, "mistake", m.message);
  for (const f of (times && run.findings) ?? []) say(f.line ?? 0, "", f.text);

  // The browser need not lay out the pages of a long text that are out of sight.
  const pageLines = 200, pages = [element("div", "", ...messages.get(0) ?? [])];
  let owner = 0;
  lines.forEach((words, i) => {
    const number = i + 1, row = element("div", messages.has(number) ? "line faulty" : "line", ...coloured(words));
    const at = times?.[number];
    if (at !== undefined) owner = number;
    else if (/^\s*($|[[#]|\]\s*$)/.test(words)) owner = 0;
    row.dataset.number = String(number);
    if (owner) row.dataset.line = String(owner);
    if (at !== undefined && at > run.length) say(number, "aside", "the run ends before this command");
    if (number % pageLines === 0) pages.push(element("div", lines.length > 10 * pageLines ? "far" : ""));
    pages[pages.length - 1].append(row, ...messages.get(number) ?? []);
  });
  const { scrollTop } = source;
  source.replaceChildren(...pages);
  source.scrollTop = scrollTop;
  if (mistakes.length) byId("text").setAttribute("open", "");
  scrollWithin(source, source.querySelector(".mistake"));
}

/** @param {number} line of a command */
function chooseLine(line) {
  const at = result?.lines[line];
  if (at === undefined) return;
  reveal(at);
  choose(line, at);
}

source.onclick = (e) => {
  if (!getSelection()?.isCollapsed) return;
  const line = Number(/** @type {Element} */ (e.target).closest("[data-line]")?.getAttribute("data-line"));
  chooseLine(line);
  if (line) byId("timeline").scrollIntoView({ block: "nearest", behavior: "smooth" });
};

source.onkeydown = (e) => {
  const lines = Object.keys(result?.lines ?? {}).map(Number);
  const next = e.key === "ArrowDown" ? lines.find((n) => n > chosenLine) : e.key === "ArrowUp" ? lines.findLast((n) => n < chosenLine) : undefined;
  if (next === undefined) return;
  e.preventDefault();
  chooseLine(next);
};

document.addEventListener("choice", () => scrollWithin(source, source.querySelector(".chosen")));
