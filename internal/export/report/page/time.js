// @ts-check
// Times in words, and the marks of the time axis.

/** @typedef {{from: number, to: number}} Span */

const SECOND = 120, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE, DAY = 24 * HOUR;
const RTI = 8, MINOR_FRAME = 10 * RTI, RIM = 91 * MINOR_FRAME;

/** @param {number} t */
function elapsed(t) {
  const counts = [t / DAY, t % DAY / HOUR, t % HOUR / MINUTE, t % MINUTE / SECOND].map(Math.floor);
  const parts = ["d", "h", "min", "s"].flatMap((unit, i) => counts[i] > 0 ? [`${counts[i]} ${unit}`] : []);
  return parts.join(" ") || "0";
}

/** @param {number} t */
function reading(t) {
  const ticks = Math.floor(run.start + t) % (RIM * 2 ** 24);
  const [rim, mod91, mod10] = [ticks / RIM, ticks % RIM / MINOR_FRAME, ticks % MINOR_FRAME / RTI].map(Math.floor);
  return `${String(rim).padStart(8, "0")}:${String(mod91).padStart(2, "0")}:${mod10}:${ticks % RTI}`;
}

/** @param {number} t */
function utc(t) {
  const [first, last] = run.utc;
  const text = new Date(first + (last - first) * t / run.length + 500).toISOString().slice(0, 19).replace("T", " ");
  return `${run.approximate ? "about " : ""}${text} UTC`;
}

const STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((n) => [n * SECOND, n * MINUTE]),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500].map((n) => n * DAY),
].sort((a, b) => a - b);

/**
 * Returns round times within a span, far enough apart for their labels.
 * @param {Span} span
 * @param {number} width in pixels
 */
function gridTimes({ from, to }, width) {
  /** @param {number} step */
  function multiples(step) {
    const times = [];
    for (let t = Math.ceil(from / step) * step; t <= to; t += step) times.push(t);
    return times;
  }
  /** @param {number} step */
  function fits(step) {
    const room = step / (to - from) * width;
    return room >= 60 && multiples(step).every((t) => room >= 30 + 6.5 * elapsed(t).length);
  }
  return multiples(STEPS.find(fits) ?? run.length);
}
