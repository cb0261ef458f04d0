// @ts-check
// The row that follows each recording from the tape to the ground.

const STATE_COLOURS = { on_ground: "teal", on_the_way: "amber", on_tape: "amber", lost: "bad" };

/** @returns {Row[]} */
function recordingRows() {
  const lanes = run.lanes ?? [], margin = 4;
  if (lanes.length === 0) return [];
  let pitch = Math.min(16, 260 / lanes.length);
  /** @param {number} y */
  const laneAt = (y) => lanes[Math.floor((y - margin) / pitch)];
  /** @param {Lane} lane */
  const endOf = (lane) => lane.stays ? run.length : lane.arrived ?? lane.played ?? lane.to;
  /** @type {[string, string][]} */
  const keys = [["ink", "recorded"], ["grey", "waiting on board"], ["teal", "played, until it has arrived"]];
  if (lanes.some((l) => l.arrived !== null && STATE_COLOURS[l.state] === "amber")) keys.push(["amber", "only part has arrived"]);
  if (lanes.some((l) => l.state === "lost")) keys.push(["bad", "some of it is lost"]);
  return [{
    title: "Recordings", keys, height: 2 * margin + pitch * lanes.length,
    draw(plot) {
      pitch = Math.min(22, (plot.height - 2 * margin) / lanes.length);
      const thick = Math.max(Math.min(pitch - 6, 10), pitch / 2, 1);
      lanes.forEach((lane, i) => {
        const middle = Math.round(margin + (i + 0.5) * pitch), top = middle - thick / 2;
        plot.use("grey");
        plot.block(lane.to, endOf(lane), middle - Math.min(thick / 4, 1), Math.min(thick / 2, 2));
        plot.use(STATE_COLOURS[lane.state]);
        if (lane.played !== null) plot.block(lane.played, lane.arrived ?? lane.played, top, thick, 2);
        plot.use("card");
        for (const t of lane.pictures ?? []) if (t !== lane.arrived) plot.block(t, t, top, thick);
        plot.use(lane.state === "lost" ? "bad" : "ink");
        plot.block(lane.from, lane.to, top, thick, 3);
        if (pitch >= 11) plot.scale(lane.format, middle);
      });
    },
    read(t, _, y) {
      const lane = y === undefined ? undefined : laneAt(y);
      if (lane) return `${lane.format} of line ${lane.line}: ${lane.text}`;
      const aboard = lanes.filter((l) => l.from <= t && t < endOf(l)).length;
      return aboard ? `${count(aboard)} on board` : "";
    },
    pick(_t, _near, y) {
      const lane = laneAt(y);
      if (lane) choose(lane.line, lane.from);
    },
  }];
}
