// @ts-check
// What the server says, and how the page asks for it.

/**
 * @typedef {{line: number, message: string}} Problem
 * @typedef {{name: string, examples: string[] | null, text?: string, problems: Problem[] | null, percent: number | null, revision: number}} State
 * @typedef {{run: number, name: string, title: string, top: string, details: string, chart: Run, lines: Record<number, number | undefined>}} Result
 *
 * @typedef {{name: string, value: string, doc?: string, bits: [number, number][]}} Field
 * @typedef {{title: string, note: string, bytes: string, fields: Field[], units: Unit[] | null}} Unit
 * @typedef {{index: number, count: number, number: number, from: number, to: number, firstSymbol: number, unit: Unit}} OpenedFrame
 *
 * @typedef {Span & {lost: boolean}} Arrival
 * @typedef {{title: string, width: number, height: number, top: number, png: string | null, have: number[], step: number}} Strip
 * @typedef {object} News
 * @property {number} now
 * @property {number} ebn0 at that time
 * @property {number} frames so far, as are lost and packets
 * @property {number} lost
 * @property {number} packets
 * @property {Arrival[] | null} spans
 * @property {Record<string, number>[] | null} engineering
 * @property {Strip[] | null} pictures
 * @property {boolean} ended
 * @property {string} [error]
 */

/** The result that is shown. @type {Result | null} */
let result = null;

/** @param {string} id */
const control = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {unknown} thrown */
const reason = (thrown) => thrown instanceof Error ? thrown.message : String(thrown);

/**
 * @param {string} path
 * @param {RequestInit} [options]
 */
async function ask(path, options) {
  const response = await fetch(`/api/${path}`, options);
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/**
 * Yields each line of a response as JSON, as it comes.
 * @param {Response} response
 */
async function* eachLine({ body }) {
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/**
 * Scrolls a box, and not the page, to something in it.
 * @param {HTMLElement} box
 * @param {Element | null | undefined} item
 */
function scrollWithin(box, item) {
  if (!item) return;
  const inner = item.getBoundingClientRect(), outer = box.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) box.scrollTop += inner.top - outer.top - outer.height / 3;
}
