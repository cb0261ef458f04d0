// @ts-check
// Plays the downlink. All that is drawn here has come through the channel and the decoder.

const THRESHOLD = 0.2;
const INTRODUCTION = "Play sends the downlink through noise to the decoder, from the timeline's left edge. Slide Eb/N0 past the mark to see frames fail.";

/** Ends the play that is under way. @type {AbortController | null} */
let playing = null;
let paused = false;
/** @type {Arrival[]} */
let arrivals = [];
/** The Eb/N0 that was set over each span. @type {(Span & {decibels: number})[]} */
let noise = [];

const reception = new Chart(byId("reception"));
charts.push(reception);

/** @type {Row} */
const NOISE_ROW = {
  title: "Eb/N0", note: "dB; frames fail below the dashes", height: 64,
  draw(plot) {
    const { min, max } = control("ebn0"), low = Number(min);
    plot.top = Number(max) - low;
    plot.rule(THRESHOLD - low, "bad", [3, 4]);
    for (const { from, to, decibels } of noise) {
      const y = plot.y(decibels - low);
      plot.use("blue", 0.15);
      plot.block(from, to, y, plot.y(0) - y, 0);
      plot.use("blue");
      plot.block(from, to, y - 1, 2);
    }
    for (const decibels of [0, Number(max)]) plot.scale(String(decibels), plot.y(decibels - low));
  },
  read(t) {
    const span = noise.find(({ from, to }) => from <= t && t < to);
    return span ? `${span.decibels.toFixed(2)} dB` : "";
  },
};

/** @param {number} t */
const arrivalAt = (t) => arrivals.findLast(({ from, to }) => from <= t && t < to);

/** @type {Row} */
const ARRIVAL_ROW = {
  title: "Frames", keys: [["teal", "decoded"], ["bad", "lost"]], height: 40,
  draw(plot) {
    for (const { from, to, lost } of arrivals) {
      plot.use(lost ? "bad" : "teal");
      plot.band(from, to, 26);
    }
  },
  read: (t) => arrivalAt(t) ? `${arrivalAt(t)?.lost ? "lost" : "decoded"}; click to see what was sent` : "",
  pick: (t) => arrivalAt(t) && openFrame({ at: Math.floor(t) }),
};

const knobs = () => JSON.stringify({ speed: paused ? 0 : Number(control("speed").value), ebn0: control("ebn0").valueAsNumber, from: Math.floor(view.from) });

/** The knobs go one request at a time, so that the last turn is the last to arrive. @type {Promise<unknown>} */
let turning = Promise.resolve();

function turn() {
  byId("decibels").textContent = `${control("ebn0").valueAsNumber.toFixed(2)} dB`;
  byId("go").textContent = playing && !paused ? "❚❚ Pause" : "▶ Play";
  if (playing) turning = turning.then(() => ask("play", { method: "PUT", body: knobs() })).catch(() => {});
}

/** @param {News} news */
async function hear(news) {
  for (const span of news.spans ?? []) {
    const last = arrivals.at(-1);
    if (last && last.lost === span.lost && Math.abs(span.from - last.to) <= 1) last.to = span.to;
    else arrivals.push(span);
  }
  const decibels = news.ebn0, last = noise.at(-1);
  if (last?.decibels === decibels) last.to = news.now;
  else if (news.now > 0) noise.push({ from: last?.to ?? markers.get("playhead") ?? 0, to: news.now, decibels });
  if (news.now > 0) markers.set("playhead", news.now);
  if (news.engineering) showGauges([...snapshots, ...news.engineering]);
  byId("tally").replaceChildren(
    news.error ?? (news.ended ? "The run has ended." : `${elapsed(news.now - news.now % MINUTE)} into the run.`), " Frames: ",
    element("b", "", `${count(news.frames)} decoded`), ", ", element("b", news.lost ? "lost" : "", `${count(news.lost)} lost`), `. Packets: ${count(news.packets)}.`);
  reception.draw();
  for (const chart of charts) chart.placeMarkers();
  for (const strip of news.pictures ?? []) await addStrip(strip);
  if (news.ended) for (const title of plates.keys()) paint(title, true);
}

function rewind() {
  playing?.abort();
  [playing, paused, arrivals, noise] = [null, false, [], []];
  markers.delete("playhead");
  for (const chart of charts) chart.placeMarkers();
  clearPlates();
  showGauges([]);
  byId("ground").hidden = control("rewind").disabled = true;
  byId("tally").textContent = INTRODUCTION;
  turn();
}

async function play() {
  rewind();
  const mine = new AbortController();
  playing = mine;
  byId("ground").hidden = control("rewind").disabled = false;
  reception.setRows([AXIS, NOISE_ROW, ARRIVAL_ROW]);
  markers.set("playhead", view.from);
  const response = ask("play", { method: "POST", body: knobs(), signal: mine.signal });
  turn();
  try {
    for await (const news of eachLine(await response)) if (playing === mine) await hear(news);
  } catch (thrown) {
    if (playing === mine) byId("tally").textContent = reason(thrown);
  }
  if (playing === mine) playing = null;
  turn();
}

/** Chooses the speed at which the run takes about a minute. */
function suggestSpeed() {
  const { options } = /** @type {HTMLSelectElement} */ (byId("speed"));
  ([...options].find((o) => run.length / SECOND / Number(o.value) <= 75) ?? options[0]).selected = true;
}

byId("go").onclick = () => {
  if (!playing) return play();
  paused = !paused;
  turn();
};
byId("rewind").onclick = () => {
  rewind();
  byId("go").focus();
};
byId("speed").oninput = byId("ebn0").oninput = turn;
rewind();
