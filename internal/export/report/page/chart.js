// @ts-check
// Lays rows out on one time axis, and lets the reader zoom and point.

const NARROWEST = Math.min(10 * SECOND, run.length);
const tooltip = byId("tooltip");

/** What every chart shows. @type {Span} */
let view = { from: 0, to: run.length };
/** @type {Chart[]} */
const charts = [];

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

const redraw = () => charts.forEach((chart) => chart.draw());

/**
 * Shows a length of time, as near to from as the run allows.
 * @param {number} from
 * @param {number} length
 */
function show(from, length) {
  length = Math.min(Math.max(length, NARROWEST), run.length);
  from = Math.min(Math.max(from, 0), run.length - length);
  view = { from, to: from + length };
  redraw();
}

/**
 * @param {number} factor above 1 to zoom in
 * @param {number} [fixed] the time that stays in its place
 */
function zoom(factor, fixed = (view.from + view.to) / 2) {
  const before = view.to - view.from, after = Math.max(before / factor, NARROWEST);
  show(fixed - (fixed - view.from) * after / before, after);
}

/** @param {number} fraction of the view */
const pan = (fraction) => show(view.from + fraction * (view.to - view.from), view.to - view.from);

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), "0": () => show(0, run.length),
  ArrowLeft: () => pan(-0.25), ArrowRight: () => pan(0.25),
};

/** @type {Row} */
const AXIS = {
  title: "", note: "time into the run", height: 24,
  draw(plot) {
    plot.use("muted");
    for (const t of plot.grid) plot.caption(elapsed(t), t, plot.view.to);
  },
  read: () => "",
};

class Chart {
  /**
   * @param {HTMLElement} root
   * @param {Row[]} rows
   */
  constructor(root, rows) {
    this.root = root;
    this.rows = rows;
    this.canvases = rows.map((row) => this.addRow(row));
    this.cursor = root.appendChild(element("div", "cursor"));
    /** The time at which a drag began. @type {number | null} */
    this.anchor = null;
    this.listen();
    this.leave();
    new ResizeObserver(() => this.draw()).observe(root);
  }

  /** @param {Row} row */
  addRow(row) {
    const label = element("div", "label", element("b", "", row.title), row.note ?? "");
    for (const [colour, meaning] of row.keys ?? []) {
      const swatch = element("i", "");
      swatch.style.background = `var(--${colour})`;
      label.append(element("span", "key", swatch, meaning));
    }
    const canvas = element("canvas", ""), frame = element("div", "plot", canvas);
    frame.style.minHeight = `${row.height}px`;
    this.root.append(element("div", "row", label, frame));
    return canvas;
  }

  listen() {
    const { root } = this;
    root.onpointerdown = (e) => {
      if (e.button !== 0 || !this.holds(e)) return;
      this.anchor = this.timeAt(e);
      root.setPointerCapture(e.pointerId);
      this.point(e);
    };
    root.onpointermove = (e) => this.anchor !== null || this.holds(e) ? this.point(e) : this.leave();
    root.onpointerup = (e) => {
      const from = this.anchor, to = this.timeAt(e);
      this.anchor = null;
      if (from === null || Math.abs(to - from) < 5 * this.ticksPerPixel()) return;
      show(Math.min(from, to), Math.abs(to - from));
      this.point(e);
    };
    // A finger leaves as it lifts, but its owner has yet to read the values.
    root.onpointerleave = (e) => e.pointerType === "touch" || this.leave();
    root.onpointercancel = root.onblur = () => this.leave();
    root.ondblclick = () => show(0, run.length);
    root.onkeydown = (e) => {
      if (!KEYS[e.key] || e.ctrlKey || e.metaKey || e.altKey) return;
      e.preventDefault();
      KEYS[e.key]?.();
    };
    // The plain wheel is left to scroll the page. A pinch comes as the wheel with Ctrl.
    root.addEventListener("wheel", (e) => {
      if (e.ctrlKey || e.metaKey) zoom(2 ** Math.min(Math.max(-e.deltaY / 100, -1), 1), this.timeAt(e));
      else if (Math.abs(e.deltaX) > Math.abs(e.deltaY)) pan(e.deltaX / this.box().width);
      else return;
      e.preventDefault();
      this.point(e);
    }, { passive: false });
  }

  draw() {
    this.rows.forEach((row, i) => row.draw(new Plot(this.canvases[i], view)));
  }

  /** Returns where the time axis lies in the window. */
  box() {
    const { left, width } = this.canvases[0].getBoundingClientRect();
    return { left: left + GUTTER, width: width - GUTTER };
  }

  ticksPerPixel() {
    return (view.to - view.from) / this.box().width;
  }

  /** @param {MouseEvent} e */
  holds(e) {
    return e.clientX >= this.box().left - 4;
  }

  /** @param {MouseEvent} e */
  timeAt(e) {
    return Math.min(Math.max(view.from + (e.clientX - this.box().left) * this.ticksPerPixel(), view.from), view.to);
  }

  /** @param {MouseEvent} e */
  point(e) {
    const t = this.timeAt(e), other = this.anchor ?? t, scale = this.ticksPerPixel();
    const left = this.box().left - this.root.getBoundingClientRect().left + (Math.min(t, other) - view.from) / scale;
    Object.assign(this.cursor.style, { left: `${left}px`, width: `${Math.abs(t - other) / scale}px` });
    const values = this.rows.flatMap((row) => {
      const words = row.read(t, { from: t - 4 * scale, to: t + 4 * scale });
      return words ? [element("dt", "", row.title), element("dd", "", words)] : [];
    });
    tooltip.replaceChildren(
      element("b", "", `${t < SECOND ? "0 s" : elapsed(t)} into the run`),
      element("p", "muted", `${reading(t)} · ${utc(t)}`),
      element("dl", "", ...values),
    );
    tooltip.hidden = this.cursor.hidden = false;
    tooltip.style.left = "0"; // so that it is measured at its full width
    const { offsetWidth: width, offsetHeight: height } = tooltip, gap = 16;
    const x = e.clientX + gap + width < innerWidth - gap ? e.clientX + gap : e.clientX - gap - width;
    Object.assign(tooltip.style, { left: `${Math.max(x, 0)}px`, top: `${Math.max(Math.min(e.clientY + gap, innerHeight - height - 4), 0)}px` });
  }

  leave() {
    this.anchor = null;
    tooltip.hidden = this.cursor.hidden = true;
  }
}

charts.push(new Chart(byId("timeline"), [AXIS, ...timelineRows(), AXIS]));
if (byId("instruments")) charts.push(new Chart(byId("instruments"), [AXIS, ...instrumentRows()]));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

for (const button of document.querySelectorAll("button")) {
  const { key, show: at } = button.dataset;
  button.onclick = () => {
    if (key) return KEYS[key]?.();
    const length = run.length / 10;
    show(Number(at) - length / 2, length);
    byId("timeline").scrollIntoView({ block: "nearest" });
  };
}
