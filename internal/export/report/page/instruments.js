// @ts-check
// The rows of instrument data.

/**
 * Returns until when each sample stands: the next one's time, unless data is missing between them.
 * @param {number[]} times
 * @param {number} slowest the longest spacing of the instrument's samples
 * @param {number} bins in which the run was sampled
 */
function ends(times, slowest, bins) {
  const bin = run.length / bins, longest = slowest + 2 * bin;
  return times.map((t, i) => times[i + 1] - t <= longest ? times[i + 1] : t + Math.min(bin, slowest));
}

/**
 * Returns the index of the sample at or near a time, or -1.
 * @param {number[]} times
 * @param {number[]} until
 * @param {number} t
 * @param {Span} near
 */
function sampleAt(times, until, t, near) {
  const i = indexAt(times, t);
  if (until[i] >= near.from) return i;
  return times[i + 1] <= near.to ? i + 1 : -1;
}

/**
 * @param {[number, number, number][]} ranges
 * @returns {Row}
 */
function fieldRow(ranges) {
  const times = ranges.map((r) => r[0]), until = ends(times, 30 * SECOND, 4000);
  const top = ranges.reduce((most, r) => Math.max(most, r[2]), 1);
  /** @param {number} picoteslas */
  const nanoteslas = (picoteslas) => count(Math.round(picoteslas / 100) / 10);
  return {
    title: "Magnetic field (MAG)", note: "Its strength in nanoteslas.", height: 110,
    draw(plot) {
      plot.top = top;
      plot.rule(0, "rule");
      plot.use("blue");
      for (const [i, [t, low, high]] of ranges.entries()) plot.block(t, until[i], plot.y(high) - 0.75, plot.y(low) - plot.y(high) + 1.5);
      for (const value of [0, top]) plot.scale(nanoteslas(value), plot.y(value));
    },
    read(t, near) {
      const range = ranges[sampleAt(times, until, t, near)];
      return range ? `${[...new Set(range.slice(1).map(nanoteslas))].join(" to ")} nT` : "no data";
    },
  };
}

/** From weak to strong; lightness rises all the way, so that it reads without colour too. */
const RAMP = [[14, 12, 48], [72, 30, 128], [176, 52, 112], [242, 126, 52], [252, 240, 160]];

/** @param {number} fraction */
function rampColour(fraction) {
  const place = fraction * (RAMP.length - 1), i = Math.min(Math.floor(place), RAMP.length - 2);
  return [...RAMP[i].map((v, k) => v + (RAMP[i + 1][k] - v) * (place - i)), 255];
}

/**
 * @param {string} title
 * @param {string} note
 * @param {string} unit of the vertical axis
 * @param {number} slowest the longest spacing of the instrument's spectra
 * @param {Spectrogram} data
 * @returns {Row}
 */
function spectrogramRow(title, note, unit, slowest, { times, values: encoded }) {
  const values = bytesOf(encoded), rows = values.length / times.length;
  const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const colours = Array.from({ length: high - low + 1 }, (_, v) => rampColour(v / (high - low || 1)));
  const pixels = new ImageData(times.length, rows);
  for (const [i, v] of values.entries()) pixels.data.set(colours[v - low], 4 * ((rows - 1 - i % rows) * times.length + Math.floor(i / rows)));
  const picture = Object.assign(document.createElement("canvas"), { width: times.length, height: rows });
  picture.getContext("2d")?.putImageData(pixels, 0, 0);
  const until = ends(times, slowest, 1000);
  return {
    title, note, height: 130,
    draw(plot) {
      plot.pen.imageSmoothingEnabled = false;
      for (let i = Math.max(indexAt(times, plot.view.from), 0); times[i] < plot.view.to; i++) {
        if (until[i] < plot.view.from) continue;
        const left = Math.round(plot.x(times[i])), width = Math.max(Math.round(plot.x(until[i])) - left, 1);
        plot.pen.drawImage(picture, i, 0, 1, rows, left, plot.y(1), width, plot.y(0) - plot.y(1));
      }
      plot.scale("1", plot.y(0));
      plot.scale(unit, plot.y(0.5));
      plot.scale(String(rows), plot.y(1));
    },
    read(t, near) {
      const i = sampleAt(times, until, t, near);
      if (i < 0) return "no data";
      const spectrum = values.subarray(i * rows, (i + 1) * rows), peak = Math.max(...spectrum);
      return `strongest at ${unit} ${spectrum.indexOf(peak) + 1}, with ${peak} of 255`;
    },
  };
}

function instrumentRows() {
  const rows = [];
  if (run.field) rows.push(fieldRow(run.field));
  if (run.waves.times.length) {
    rows.push(spectrogramRow("Plasma waves (PWS)", "The electric antenna's spectrum. Frequency rises upward, and brighter is stronger.", "channel", 20 * MINUTE, run.waves));
  }
  if (run.plasma.times.length) {
    rows.push(spectrogramRow("Ions (PLS)", "Counts by energy. Energy rises upward, and brighter is more.", "step", 6 * MINUTE, run.plasma));
  }
  return rows;
}
