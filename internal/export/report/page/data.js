// @ts-check
// The run's data, as chart.go writes it. Times are ticks of 1/120 s from the start of the run.

/**
 * @typedef {{at: number, text: string, line?: number, refused?: boolean}} Mark
 * @typedef {{list: Mark[] | null, omitted: number}} Marks
 * @typedef {{from: number, to: number, text: string, normal?: boolean}} Loss
 * @typedef {{times: number[], values: string}} Spectrogram
 * @typedef {Mark & {title: string}} Flag
 * @typedef {{label: string, value: number | null, time?: boolean, better: number}} Figure
 * @typedef {object} Lane a recording's way to the ground
 * @property {number} line
 * @property {string} format
 * @property {number} from
 * @property {number} to
 * @property {number | null} played first
 * @property {number | null} arrived last
 * @property {boolean} stays some of it is on board at the end
 * @property {"on_ground" | "on_the_way" | "on_tape" | "lost"} state
 * @property {string} text
 * @property {number[] | null} pictures when each that is whole arrived
 */

/**
 * @typedef {{station: string, name: string, from: number, to: number, elevation: number[]}} Pass its elevations are evenly spaced
 * @typedef {{supported: number[], passes: Pass[] | null, mask: number}} Link
 * @typedef {object} Run
 * @property {number} start ticks from clock zero
 * @property {number} length
 * @property {[number, number]} utc of both ends, in Unix milliseconds
 * @property {boolean} approximate
 * @property {Marks} commands
 * @property {Marks} moves of the tape
 * @property {Loss[] | null} losses
 * @property {[number, number, number][] | null} passes from, to, highest rate or 0 for any
 * @property {number[][] | null} shares from, to, then VCDUs by channel
 * @property {Link | null} link
 * @property {Flag[] | null} findings
 * @property {Lane[] | null} lanes
 * @property {Figure[]} figures
 * @property {{name: string, means: string}[]} modes
 * @property {number[]} mode
 * @property {number[]} rate
 * @property {number[]} priority
 * @property {number[]} multiUse
 * @property {number[]} tape
 * @property {number} prioritySize
 * @property {number} multiUseSize
 * @property {[number, number]} waterMarks
 * @property {number} lastTic
 * @property {[number, number, number][] | null} field time, then the lowest and highest strength in pT
 * @property {Spectrogram} waves
 * @property {Spectrogram} plasma
 */

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Text goes into the page only through here, and so never as markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** The run that is shown. @type {Run} */
let run;
/** A run to compare it with. @type {Run | null} */
let pinned = null;

/**
 * Returns the index of the last time that is not after t, or -1.
 * @param {number[]} times in order
 * @param {number} t
 */
function indexAt(times, t) {
  let low = 0, high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= t) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** A value that changes in steps. */
class Series {
  /** @param {number[]} steps in time and in value, by turns */
  constructor(steps) {
    /** @type {number[]} */
    this.times = [];
    /** @type {number[]} */
    this.values = [];
    for (let i = 0, t = 0, v = 0; i < steps.length; i += 2) {
      [t, v] = [t + steps[i], v + steps[i + 1]];
      this.times.push(t);
      this.values.push(v);
    }
    this.peak = this.values.reduce((a, b) => Math.max(a, b), 0);
  }

  /** @param {number} t */
  at(t) {
    return this.values[indexAt(this.times, t)] ?? 0;
  }

  /**
   * Calls visit for each step that lies in a span.
   * @param {Span} span
   * @param {(from: number, to: number, value: number) => void} visit
   */
  each({ from, to }, visit) {
    for (let i = Math.max(indexAt(this.times, from), 0); this.times[i] < to; i++) {
      visit(Math.max(this.times[i], from), Math.min(this.times[i + 1] ?? to, to), this.values[i]);
    }
  }
}

/** @param {number} n */
const count = (n) => n.toLocaleString("en-US");

/** @param {string} base64 */
const bytesOf = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
