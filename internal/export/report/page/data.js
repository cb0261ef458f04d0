// @ts-check
// The run's data, as chart.go writes it. Times are ticks of 1/120 s from the start of the run.

/**
 * @typedef {{at: number, text: string, line?: number, refused?: boolean}} Mark
 * @typedef {{list: Mark[] | null, omitted: number}} Marks
 * @typedef {{from: number, to: number, text: string, normal?: boolean}} Loss
 * @typedef {{times: number[], values: string}} Spectrogram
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

/** @type {Run} */
const run = JSON.parse(byId("data").textContent ?? "");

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
      this.times.push(t += steps[i]);
      this.values.push(v += steps[i + 1]);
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
