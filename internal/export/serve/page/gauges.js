// @ts-check
// Engineering values, as they are decoded.

const GAUGE_SAMPLES = 120;

const gauges = [
  { channel: "multi_use_vcdus", label: "Multi-use buffer", unit: "VCDUs", digits: 0 },
  { channel: "downlink_bps", label: "Downlink rate", unit: "bps", digits: 0 },
  { channel: "tape_tic", label: "Tape position", unit: "tics", digits: 0 },
  { channel: "bus_voltage", label: "Bus voltage", unit: "V", digits: 2 },
  { channel: "bus_current", label: "Bus current", unit: "A", digits: 2 },
  { channel: "dms_temp", label: "Recorder", unit: "°C", digits: 1 },
].map((gauge) => {
  const svg = "http://www.w3.org/2000/svg", box = document.createElementNS(svg, "svg"), line = box.appendChild(document.createElementNS(svg, "polyline"));
  box.setAttribute("viewBox", `0 0 ${GAUGE_SAMPLES} 1`);
  box.setAttribute("preserveAspectRatio", "none");
  line.setAttribute("vector-effect", "non-scaling-stroke");
  const value = element("b", "");
  byId("gauges").append(element("div", "", element("dt", "", gauge.label), element("dd", "", value, box)));
  return { ...gauge, line, value };
});

/** @type {Record<string, number>[]} */
let snapshots = [];

/** @param {Record<string, number>[]} all */
function showGauges(all) {
  snapshots = all.slice(-GAUGE_SAMPLES);
  for (const { channel, unit, digits, line, value } of gauges) {
    const values = snapshots.map((s) => s[channel]), low = Math.min(...values), range = Math.max(...values) - low, last = values.at(-1);
    value.textContent = last === undefined ? "–" : `${digits ? last.toFixed(digits) : count(last)} ${unit}`;
    line.setAttribute("points", values.map((v, i) => `${i + 1 + GAUGE_SAMPLES - values.length},${range ? 1 - (v - low) / range : 0.5}`).join(" "));
  }
}
