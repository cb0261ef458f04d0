// @ts-check
// Lays rows out on one time axis, and lets the reader zoom, point and click.

const tooltip = byId("tooltip");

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
  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    /** @type {Row[]} */
    this.rows = [];
    /** @type {HTMLCanvasElement[]} */
    this.canvases = [];
    this.cursor = element("div", "cursor");
    this.markers = element("div", "");
    /** The time at which a drag began. @type {number | null} */
    this.anchor = null;
    this.listen();
    this.leave();
    new ResizeObserver(() => this.draw()).observe(root);
  }

  /** @param {Row[]} rows */
  setRows(rows) {
    this.root.replaceChildren();
    this.rows = rows;
    this.canvases = rows.map((row) => this.addRow(row));
    this.root.append(this.markers, this.cursor);
    this.leave();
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
    if (row.pick) canvas.style.cursor = "pointer";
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
      if (from === null) return;
      if (Math.abs(to - from) < 5 * this.ticksPerPixel()) return this.pick(to, e.clientY);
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
      const t = markers.get("choice"), { left } = this.box();
      if (t === undefined || !",.".includes(e.key)) this.leave();
      else this.describe(t, left + (t - view.from) / this.ticksPerPixel(), Math.max(root.getBoundingClientRect().top, 0) + 40);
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
    if (this.root.offsetWidth === 0) return;
    for (const [i, row] of this.rows.entries()) row.draw(new Plot(this.canvases[i], view));
    this.placeMarkers();
  }

  placeMarkers() {
    if (this.rows.length === 0) return;
    this.markers.replaceChildren(...[...markers].filter(([, t]) => t >= view.from && t <= view.to).map(([name, t]) => {
      const line = element("div", `marker ${name}`);
      line.style.left = `${this.offset(t)}px`;
      return line;
    }));
  }

  /**
   * Returns how far from the chart's left edge a time lies.
   * @param {number} t
   */
  offset(t) {
    return this.box().left - this.root.getBoundingClientRect().left + (t - view.from) / this.ticksPerPixel();
  }

  /**
   * Returns how far down row i a height in the window lies, if it is in that row.
   * @param {number} i
   * @param {number} y
   */
  within(i, y) {
    const { top, bottom } = this.canvases[i].getBoundingClientRect();
    return y >= top && y < bottom ? y - top : undefined;
  }

  /** @param {number} t */
  near(t) {
    return { from: t - 4 * this.ticksPerPixel(), to: t + 4 * this.ticksPerPixel() };
  }

  /**
   * @param {number} t
   * @param {number} y in the window
   */
  pick(t, y) {
    this.rows.forEach((row, i) => {
      const down = this.within(i, y);
      if (down !== undefined) row.pick?.(t, this.near(t), down);
    });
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
    this.describe(this.timeAt(e), e.clientX, e.clientY);
  }

  /**
   * Shows the values of a time, beside a point of the window.
   * @param {number} t
   * @param {number} clientX
   * @param {number} clientY
   */
  describe(t, clientX, clientY) {
    const other = this.anchor ?? t;
    Object.assign(this.cursor.style, { left: `${this.offset(Math.min(t, other))}px`, width: `${Math.abs(t - other) / this.ticksPerPixel()}px` });
    const values = this.rows.flatMap((row, i) => {
      const words = row.read(t, this.near(t), this.within(i, clientY));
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
    const x = clientX + gap + width < innerWidth - gap ? clientX + gap : clientX - gap - width;
    Object.assign(tooltip.style, { left: `${Math.max(x, 0)}px`, top: `${Math.max(Math.min(clientY + gap, innerHeight - height - 4), 0)}px` });
  }

  leave() {
    this.anchor = null;
    tooltip.hidden = this.cursor.hidden = true;
  }
}
