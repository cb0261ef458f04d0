// @ts-check
// One frame, opened down to its VCDUs, packets, fields and bytes.

const dialog = /** @type {HTMLDialogElement} */ (byId("frame"));
/** @type {OpenedFrame | null} */
let opened = null;
/** Counts the requests, so that a slow answer cannot replace a later one. */
let frameRequests = 0;

/** @param {Record<string, string | number>} query its index, its number, or a time at which it is sent */
async function openFrame(query) {
  const request = ++frameRequests;
  if (!dialog.open) {
    byId("frame-title").textContent = "Finding the frame…";
    for (const id of ["frame-note", "units", "fields", "bytes"]) byId(id).replaceChildren();
    dialog.showModal();
    tooltip.hidden = true;
  }
  try {
    /** @type {OpenedFrame} */
    const frame = await (await ask(`frame?${Object.entries(query)[0].join("=")}`)).json();
    if (request === frameRequests) showFrame(frame);
  } catch (thrown) {
    byId("frame-title").textContent = "No such frame";
    byId("frame-note").textContent = reason(thrown);
  }
}

/** @param {OpenedFrame} frame */
function showFrame(frame) {
  opened = frame;
  byId("frame-title").textContent = frame.unit.title;
  byId("frame-note").textContent = `As it was sent: from ${reading(frame.from)}, ${elapsed(frame.from)} into the run, at symbol ${count(frame.firstSymbol)}. `
    + `It is number ${count(frame.index + 1)} of ${count(frame.count)} in frames.bin.`;
  /** @type {(unit: Unit, depth: number) => HTMLButtonElement[]} */
  const list = (unit, depth) => {
    const button = element("button", `depth${depth}`, unit.title, element("span", "muted", unit.note));
    button.title = unit.note;
    button.onclick = () => {
      for (const other of byId("units").children) other.setAttribute("aria-pressed", String(other === button));
      showUnit(unit);
    };
    return [button, ...(unit.units ?? []).flatMap((inner) => list(inner, depth + 1))];
  };
  const buttons = list(frame.unit, 0);
  byId("units").replaceChildren(...buttons);
  buttons[0].click();
  reveal(frame.from);
  choose(0, frame.from);
}

/** @param {Field} field */
function placeOf({ bits }) {
  const [first] = bits[0], length = bits.reduce((sum, [from, to]) => sum + to - from, 0);
  return [first % 8 ? `${first >> 3}.${first % 8}` : String(first >> 3), length > 64 && length % 8 === 0 ? `${length / 8} B` : String(length)];
}

/** @param {Unit} unit */
function showUnit({ bytes, fields }) {
  const cells = [...bytesOf(bytes)].map((byte) => element("i", "", byte.toString(16).padStart(2, "0"))), width = 16, dump = [];
  for (let at = 0; at < cells.length; at += width) dump.push(element("div", "", element("span", "muted", `${String(at).padStart(4)} `), ...cells.slice(at, at + width)));
  byId("bytes").replaceChildren(...dump);
  const rows = fields.map((f) => element("tr", "", element("td", "", element("code", "", f.name)),
    ...placeOf(f).map((words) => element("td", "muted", words)), element("td", "", f.value, element("small", "", f.doc ?? ""))));
  byId("fields").replaceChildren(element("table", "", element("tr", "", ...["Field", "Byte.bit", "Bits", "Value"].map((words) => element("th", "", words))), ...rows));

  /** @type {(field: Field, byte: number) => boolean} */
  const holds = (field, byte) => field.bits.some(([from, to]) => from < 8 * byte + 8 && to > 8 * byte);
  let marked = 0;
  /** @type {(index: number, follow: "bytes" | "fields" | "both") => void} */
  const mark = (index, follow) => {
    if (!fields[index]) return;
    marked = index;
    for (const [i, row] of rows.entries()) row.classList.toggle("marked", i === index);
    for (const [i, cell] of cells.entries()) cell.classList.toggle("marked", holds(fields[index], i));
    if (follow !== "fields") scrollWithin(byId("bytes"), cells[fields[index].bits[0][0] >> 3]);
    if (follow !== "bytes") scrollWithin(byId("fields"), rows[index]);
  };
  rows.forEach((row, i) => { row.onpointerenter = () => mark(i, "bytes"); });
  cells.forEach((cell, i) => { cell.onpointerenter = () => mark(fields.findIndex((f) => holds(f, i)), "fields"); });
  byId("fields").onkeydown = (e) => {
    if (e.key !== "ArrowDown" && e.key !== "ArrowUp") return;
    e.preventDefault();
    mark(marked + (e.key === "ArrowDown" ? 1 : -1), "both");
  };
  mark(0, "both");
}

/** @param {number} way */
const stepFrame = (way) => opened && opened.index + way >= 0 && opened.index + way < opened.count && openFrame({ index: opened.index + way });

byId("earlier").onclick = () => stepFrame(-1);
byId("later").onclick = () => stepFrame(1);
byId("close").onclick = () => dialog.close();
dialog.onkeydown = (e) => {
  if (e.key === "ArrowLeft" || e.key === "ArrowRight") stepFrame(e.key === "ArrowLeft" ? -1 : 1);
};
byId("find").onsubmit = (e) => {
  e.preventDefault();
  openFrame({ number: control("number").valueAsNumber });
};

furtherRows.push(() => {
  const blocks = run.shares ?? [];
  /** @param {number} t */
  const sending = (t) => blocks.some(([from, to]) => from <= t && t < to);
  if (blocks.length === 0) return emptyRow("Frames sent", "none");
  return {
    title: "Frames sent", note: "Click one to open it.", height: 28,
    draw(plot) {
      plot.use("blue", 0.45);
      for (const [from, to] of blocks) plot.band(from, to, 16, 0);
      plot.use("card");
      for (const [from, to] of blocks) if (plot.x(to) - plot.x(from) > 3) plot.band(from, from, 16);
    },
    read: () => "",
    pick: (t) => sending(t) && openFrame({ at: Math.floor(t) }),
  };
});

// Enter opens the frame at the command that is chosen, or in the middle of the view.
KEYS.Enter = () => openFrame({ at: Math.floor(markers.get("choice") ?? (view.from + view.to) / 2) });
