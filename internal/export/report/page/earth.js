// @ts-check
// The rows of the downlink's rate, and of the stations that receive it.

/** @returns {Row} */
function rateRow() {
  const series = new Series(run.rate), ghost = ghostOf("rate"), supported = run.link && new Series(run.link.supported);
  // LPB and LMF are so much faster than packets that they would flatten the rest.
  const fastestPackets = 160, peak = Math.max(series.peak, supported?.peak ?? 0, ghost?.peak ?? 0), top = Math.min(peak, 1.25 * fastestPackets) || 1;
  return {
    title: "Downlink rate", note: peak > top ? "bits a second; TDM rates go off the scale" : "bits a second", height: supported ? 92 : 64,
    keys: supported ? [["blue", "commanded"], ["teal", "what the link supports"], ["bad", "more than it supports"]] : [],
    draw(plot) {
      plot.top = top;
      if (supported) {
        plot.steps(supported, "teal", 0.2);
        plot.use("bad", 0.6);
        series.each(plot.view, (from, to, rate) => supported.each({ from, to }, (a, b, limit) => {
          if (rate > limit) plot.block(a, b, plot.y(Math.min(rate, top)), plot.y(limit) - plot.y(Math.min(rate, top)));
        }));
      }
      plot.ghost(ghost);
      plot.steps(series, "blue", supported ? 0 : 0.12);
      for (const rate of new Set([0, Math.min(peak, fastestPackets)])) plot.scale(String(rate), plot.y(rate));
      plot.use("ink");
      series.each(plot.view, (from, to, rate) => plot.caption(count(rate), from, to, plot.y(Math.min(rate, top)) + (rate > top / 2 ? 9 : -8)));
    },
    read: (t) => `${count(series.at(t))} bps${supported ? `; the link supports ${count(supported.at(t))}` : ""}`,
  };
}

/** @returns {Row} */
function passRow() {
  const { passes } = run;
  if (!passes) return emptyRow("Earth listens", "always: the scenario has no passes");
  /** @param {number} rate */
  const limit = (rate) => rate ? `up to ${count(rate)} bps` : "at any rate";
  return {
    title: "Earth listens", height: 28,
    draw(plot) {
      passes.forEach(([from, to, rate], i) => {
        plot.use("teal", i % 2 ? 0.22 : 0.38);
        plot.band(from, to, 20);
        plot.use("ink");
        plot.caption(limit(rate), from, to) || plot.caption(rate ? `≤ ${count(rate)}` : "any", from, to);
      });
    },
    read(t) {
      const pass = passes.find(([from, to]) => from <= t && t <= to);
      return pass ? limit(pass[2]) : "no";
    },
  };
}

/**
 * @param {Link} link
 * @returns {Row}
 */
function elevationRow(link) {
  const passes = link.passes ?? [], colours = ["teal", "amber", "violet", "blue", "ink"];
  if (passes.length === 0) return emptyRow("Passes", "no station listens in this run");
  const stations = [...new Set(passes.map((p) => p.station))].sort();
  /** @param {string} station */
  const colourOf = (station) => colours[stations.indexOf(station) % colours.length];
  /**
   * @param {Pass} pass
   * @param {number} t
   */
  function elevation({ from, to, elevation: samples }, t) {
    const place = (t - from) / (to - from) * (samples.length - 1), i = Math.min(Math.floor(place), samples.length - 2);
    return samples[i] + (samples[i + 1] - samples[i]) * (place - i);
  }
  return {
    title: "Passes", note: "Jupiter's elevation when what is sent arrives", height: 92,
    keys: stations.map((station) => [colourOf(station), station]),
    draw(plot) {
      plot.top = 90;
      for (const p of passes) {
        const from = Math.max(p.from, plot.view.from), to = Math.min(p.to, plot.view.to), steps = Math.ceil((plot.x(to) - plot.x(from)) / 4);
        if (from >= to) continue;
        const arc = new Path2D(`M${plot.x(from)} ${plot.y(0)}`);
        for (let i = 0; i <= steps; i++) arc.lineTo(plot.x(from + (to - from) * i / steps), plot.y(elevation(p, from + (to - from) * i / steps)));
        arc.lineTo(plot.x(to), plot.y(0));
        plot.use(colourOf(p.station), 0.25);
        plot.pen.fill(arc);
        plot.use(colourOf(p.station));
        plot.pen.stroke(arc);
      }
      plot.rule(link.mask, "muted", [3, 4]);
      for (const degrees of [0, 45, 90]) plot.scale(`${degrees}°`, plot.y(degrees));
    },
    read: (t) => few(passes.filter((p) => p.from <= t && t < p.to).map((p) => `${p.name}, at ${Math.round(elevation(p, t))}°`)) || "none",
  };
}
