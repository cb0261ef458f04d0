// @ts-check
// The rows of the timeline.

/**
 * Returns the first few lines, and says how many more there are.
 * @param {string[]} lines
 */
function few(lines) {
  const most = 4;
  return (lines.length > most + 1 ? [...lines.slice(0, most), `and ${count(lines.length - most)} more: zoom in`] : lines).join("\n");
}

/**
 * @param {Marks} marks
 * @param {Span} near
 */
const marksNear = (marks, near) => (marks.list ?? []).filter((m) => m.at >= near.from && m.at <= near.to);

/** @param {Marks} marks */
const omission = (marks) => marks.omitted > 0 ? `${count(marks.omitted)} more are only in events.jsonl` : "";

/**
 * @param {string} title
 * @param {string} why there is nothing to draw
 * @returns {Row}
 */
function emptyRow(title, why) {
  return {
    title, height: 28, read: () => "",
    draw(plot) {
      plot.use("muted");
      plot.caption(why, plot.view.from, plot.view.to);
    },
  };
}

/**
 * Chooses the mark nearest to a time, if any is near.
 * @param {Mark[]} marks
 * @param {number} t
 * @param {Span} near
 */
function chooseMark(marks, t, near) {
  const [nearest] = marks.filter((m) => m.at >= near.from && m.at <= near.to).sort((a, b) => Math.abs(a.at - t) - Math.abs(b.at - t));
  if (nearest) choose(nearest.line ?? 0, nearest.at);
}

/** @param {"rate" | "priority" | "multiUse" | "tape"} name */
const ghostOf = (name) => pinned && new Series(pinned[name]);

/** @returns {Row} */
function commandRow() {
  const list = run.commands.list ?? [];
  return {
    title: "Commands", note: omission(run.commands), height: 28,
    draw(plot) {
      const shown = marksNear(run.commands, plot.view);
      plot.use("ink");
      shown.forEach((m, i) => {
        plot.band(m.at, m.at, 16, 2);
        const until = shown[i + 1]?.at ?? plot.view.to;
        plot.caption(m.text, m.at, until) || plot.caption(m.text.split(" ")[0], m.at, until);
      });
      plot.use("bad");
      for (const m of list) if (m.refused) plot.band(m.at, m.at, 22, 3);
    },
    read: (_, near) => few(marksNear(run.commands, near).map((m) => `${m.refused ? "refused: " : ""}${m.text} (${m.line ? `line ${m.line}` : "live"})`)),
    // A click on a command's words counts too.
    pick: (t, near) => chooseMark(list, t, marksNear(run.commands, near).length ? near : { from: view.from, to: t }),
  };
}

/** @returns {Row[]} */
function findingRows() {
  const list = run.findings ?? [];
  if (list.length === 0) return [];
  return [{
    title: "Problems", height: 28,
    draw(plot) {
      plot.use("bad");
      list.forEach((f, i) => {
        plot.band(f.at, f.at, 18, 4);
        if (f.at >= plot.view.from) plot.caption(f.title, f.at, list[i + 1]?.at ?? plot.view.to);
      });
    },
    read: (_, near) => few(marksNear({ list, omitted: 0 }, near).map((f) => `${f.text} (line ${f.line})`)),
    pick: (t, near) => chooseMark(list, t, { from: view.from, to: near.to }),
  }];
}

/** @returns {Row} */
function modeRow() {
  const series = new Series(run.mode);
  return {
    title: "Mode", height: 28,
    draw(plot) {
      let odd = false;
      series.each(plot.view, (from, to, index) => {
        const mode = run.modes[index];
        odd = !odd;
        plot.use("blue", odd ? 0.16 : 0.32);
        plot.band(from, to, 20);
        plot.use("ink");
        if (mode) plot.caption(`${mode.name}: ${mode.means}`, from, to) || plot.caption(mode.name, from, to);
      });
    },
    read(t) {
      const mode = run.modes[series.at(t)];
      return mode && series.times[0] <= t ? `${mode.name}: ${mode.means}` : "";
    },
  };
}

/** @returns {Row} */
function lossRow() {
  const losses = run.losses ?? [];
  if (losses.length === 0) return emptyRow("Losses", "none");
  return {
    title: "Losses", note: losses.some((l) => l.normal) ? "grey: normal, and no problem" : "", height: 28,
    draw(plot) {
      plot.use("muted");
      for (const l of losses) if (l.normal) plot.band(l.from, l.to, 10, 2);
      plot.use("bad");
      for (const l of losses) if (!l.normal) plot.band(l.from, l.to, 20, 3);
    },
    read(t, near) {
      /** @param {Loss} l */
      const gap = (l) => Math.max(l.from - t, t - l.to, 0);
      const close = losses.filter((l) => gap(l) <= near.to - t), least = Math.min(...close.map(gap));
      return few(close.filter((l) => gap(l) === least).map((l) => l.to - l.from < SECOND ? l.text : `${l.text} in ${elapsed(l.to - l.from)}`));
    },
  };
}

/**
 * @param {string} title
 * @param {string} note
 * @param {number} height
 * @param {"priority" | "multiUse"} name
 * @param {number} size
 * @param {number[]} waterMarks low and high, or none
 * @returns {Row}
 */
function bufferRow(title, note, height, name, size, waterMarks) {
  const series = new Series(run[name]), ghost = ghostOf(name);
  return {
    title, note, height,
    draw(plot) {
      plot.top = size;
      plot.rule(size, "rule");
      plot.ghost(ghost);
      plot.steps(series, "blue", 0.2);
      plot.use("bad");
      series.each(plot.view, (from, to, level) => level >= size && plot.block(from, to, plot.y(size) - 2, 4));
      plot.scale("0", plot.y(0));
      plot.scale(`full ${count(size)}`, plot.y(size));
      waterMarks.forEach((level, i) => {
        plot.rule(level, "muted", [3, 4]);
        if (Math.min(plot.y(0) - plot.y(level), plot.y(level) - plot.y(size)) > 11) plot.scale(i ? "high" : "low", plot.y(level));
      });
    },
    read: (t) => `${count(series.at(t))} of ${count(size)} VCDUs${ghost ? ` (pinned: ${count(ghost.at(t))})` : ""}`,
  };
}

/** @returns {Row} */
function tapeRow() {
  const series = new Series(run.tape), ghost = ghostOf("tape"), tics = run.lastTic + 1, tracks = 4;
  const moves = run.moves.list ?? [], moveTimes = moves.map((m) => m.at);
  if (series.peak === 0) return emptyRow("Tape position", "the tape did not move");
  // A picture is a hundredth of the tape, so the scale covers only as much as is used.
  const top = Math.min(Math.max(series.peak * 1.1, (ghost?.peak ?? 0) * 1.1, 10), tracks * tics);
  return {
    title: "Tape position", height: 92,
    note: `Rises as the tape records or plays, and falls as it rewinds. Each of its four tracks is ${count(tics)} tics long.`,
    draw(plot) {
      plot.top = top;
      for (let track = 0; track * tics < top; track++) {
        const from = track * tics, to = Math.min(from + tics, top);
        plot.rule(from, "rule");
        if (plot.y(from) - plot.y(to) > 9) plot.scale(`track ${track + 1}`, plot.y((from + to) / 2));
      }
      if (series.peak < tics) for (const tic of [0, series.peak]) plot.scale(count(tic), plot.y(tic));
      plot.ghost(ghost);
      plot.steps(series, "amber", 0.12);
    },
    read(t, near) {
      const track = Math.floor(series.at(t) / tics) + 1, along = series.at(t) % tics;
      const close = marksNear(run.moves, near).map((m) => m.text), last = moves[indexAt(moveTimes, t)];
      const doing = few(close) || (last && !run.moves.omitted ? `last: ${last.text}` : "");
      return `track ${track}, tic ${count(track % 2 ? along : run.lastTic - along)}\n${doing}`.trim();
    },
  };
}

/** The virtual channels, from the bottom of the stack up. Fill goes on top, as the room that is left. */
const CHANNELS = [
  { colour: "blue", name: "engineering, navigation", ids: [0] },
  { colour: "teal", name: "real-time science", ids: [1] },
  { colour: "amber", name: "playback", ids: [2] },
  { colour: "ink", name: "rate change coverage", ids: [3] },
  { colour: "violet", name: "back from a buffer dump", ids: [5, 6, 7] },
  { colour: "grey", name: "fill: nothing else to send", ids: [4] },
];

/** @returns {Row} */
function shareRow() {
  const blocks = run.shares ?? [], starts = blocks.map((b) => b[0]);
  /**
   * Returns the VCDUs of each channel in some blocks, as fractions.
   * @param {number[][]} group
   */
  function fractions(group) {
    const sums = CHANNELS.map(({ ids }) => group.reduce((sum, b) => ids.reduce((n, id) => n + b[2 + id], sum), 0));
    const total = sums.reduce((a, b) => a + b);
    return sums.map((sum) => sum / total);
  }
  /** @param {number[][]} group */
  const endOf = (group) => group[group.length - 1][1];
  /** A frame has only four VCDUs, so frames are averaged in columns a few pixels wide. @type {number[][][]} */
  let columns = [];
  if (blocks.length === 0) return emptyRow("What the downlink carries", "no packets were sent");
  const used = fractions(blocks);
  return {
    title: "What the downlink carries", height: 104,
    keys: CHANNELS.filter((_, i) => used[i] > 0).reverse().map((c) => [c.colour, c.name]),
    draw(plot) {
      const least = 8 * (plot.view.to - plot.view.from) / plot.width;
      columns = [];
      for (let i = Math.max(indexAt(starts, plot.view.from), 0); starts[i] < plot.view.to; i++) {
        const column = columns.at(-1);
        if (column && starts[i] - column[0][0] < least) column.push(blocks[i]);
        else columns.push([blocks[i]]);
      }
      for (const column of columns) {
        let base = 0;
        fractions(column).forEach((part, i) => {
          plot.use(CHANNELS[i].colour);
          if (part > 0) plot.block(column[0][0], endOf(column), plot.y(base + part), plot.y(base) - plot.y(base + part));
          base += part;
        });
      }
      plot.scale("0", plot.y(0));
      plot.scale("100%", plot.y(1));
      for (let i = 1; i < columns.length; i++) plot.caption("no packets", endOf(columns[i - 1]), columns[i][0][0]);
    },
    read(t) {
      const column = columns.find((c) => c[0][0] <= t && t < endOf(c));
      if (!column) return "no packets";
      return fractions(column).flatMap((part, i) => part > 0 ? [`${Math.round(100 * part)}% ${CHANNELS[i].name} (channel ${CHANNELS[i].ids.join(", ")})`] : []).join("\n");
    },
  };
}

function timelineRows() {
  return [
    commandRow(), ...findingRows(), modeRow(), rateRow(), run.link ? elevationRow(run.link) : passRow(), lossRow(),
    bufferRow("Priority buffer", "VCDUs of engineering and navigation, which go first", 56, "priority", run.prioritySize, []),
    bufferRow("Multi-use buffer", "VCDUs of science. When it is full, new ones are dropped. Playback fills it from the low water mark to the high.", 112,
      "multiUse", run.multiUseSize, run.waterMarks),
    tapeRow(), ...recordingRows(), shareRow(),
  ];
}
