// @ts-check
// Drawing on the canvas of one row.

/**
 * @typedef {object} Row
 * @property {string} title
 * @property {string} [note]
 * @property {[colour: string, meaning: string][]} [keys]
 * @property {number} height in pixels, at least
 * @property {(plot: Plot) => void} draw
 * @property {(t: number, near: Span, y?: number) => string} read the words for a time, and for what lies within a few pixels of it. y is given in the pointer's row
 * @property {(t: number, near: Span, y: number) => void} [pick] answers a click
 */

/** The pixels left of the time axis, for the scale. */
const GUTTER = 52;

class Plot {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Span} view
   */
  constructor(canvas, view) {
    this.view = view;
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    this.middle = Math.round(this.height / 2);
    /** @type {Record<string, string>} */
    this.colours = {};
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "11px system-ui, sans-serif";
    this.pen.textBaseline = "middle";
    /** The value at the top of the row. */
    this.top = 1;
    this.grid = gridTimes(view, this.width - GUTTER);
    this.use("grid");
    for (const t of this.grid) this.pen.fillRect(Math.round(this.x(t)), 0, 1, this.height);
  }

  /**
   * @param {string} colour the name of one in the style sheet
   * @param {number} [opacity]
   */
  use(colour, opacity = 1) {
    this.colours[colour] ??= getComputedStyle(document.body).getPropertyValue(`--${colour}`);
    this.pen.fillStyle = this.pen.strokeStyle = this.colours[colour];
    this.pen.globalAlpha = opacity;
  }

  /** @param {number} t */
  x(t) {
    const { from, to } = this.view;
    return GUTTER + Math.min(Math.max((t - from) / (to - from), 0), 1) * (this.width - GUTTER);
  }

  /** @param {number} value */
  y(value) {
    const margin = 7;
    return this.height - margin - value / this.top * (this.height - 2 * margin);
  }

  /**
   * Fills a span, if it is in view, at least so many pixels wide.
   * @param {number} from
   * @param {number} to
   * @param {number} y
   * @param {number} height
   * @param {number} [least]
   */
  block(from, to, y, height, least = 1) {
    if (to < this.view.from || from > this.view.to) return;
    const left = Math.min(Math.round(this.x(from)), this.width - least);
    this.pen.fillRect(left, y, Math.max(Math.round(this.x(to)) - left, least), height);
  }

  /**
   * Fills a span along the middle of the row.
   * @param {number} from
   * @param {number} to
   * @param {number} height
   * @param {number} [least]
   */
  band(from, to, height, least) {
    this.block(from, to, this.middle - height / 2, height, least);
  }

  /**
   * Writes text at the start of a span, if it fits.
   * @param {string} text
   * @param {number} from
   * @param {number} to
   * @param {number} [y]
   */
  caption(text, from, to, y = this.middle) {
    const room = this.x(to) - this.x(from) - 9;
    const fits = room > 4 * text.length && this.pen.measureText(text).width <= room;
    if (fits) this.pen.fillText(text, this.x(from) + 6, y);
    return fits;
  }

  /**
   * Writes text in the gutter.
   * @param {string} text
   * @param {number} y
   */
  scale(text, y) {
    this.use("muted");
    this.pen.fillText(text, GUTTER - 6 - this.pen.measureText(text).width, y);
  }

  /**
   * Rules a line across the row.
   * @param {number} value
   * @param {string} colour
   * @param {number[]} [dashes]
   */
  rule(value, colour, dashes = []) {
    const y = Math.round(this.y(value)) + 0.5;
    this.use(colour);
    this.pen.setLineDash(dashes);
    this.pen.lineWidth = 1;
    this.pen.stroke(new Path2D(`M${GUTTER} ${y}H${this.width}`));
    this.pen.setLineDash([]);
  }

  /**
   * Draws a series as steps. Each column of pixels gets one stroke from its lowest value to
   * its highest, which keeps the path short. What is above the top is drawn at the top.
   * @param {Series} series
   * @param {string} colour
   * @param {number} shade the opacity of the area below
   * @param {number[]} [dashes]
   */
  steps(series, colour, shade, dashes = []) {
    const line = new Path2D();
    let column = -1, low = 0, high = 0, last = 0;
    const finishColumn = () => {
      for (const v of [low, high, last]) line.lineTo(column, this.y(v));
    };
    series.each(this.view, (from, _, exact) => {
      const x = Math.round(this.x(from)), value = Math.min(exact, this.top);
      if (x !== column) {
        if (column < 0) last = value;
        else finishColumn();
        line.lineTo(x, this.y(last));
        [column, low, high] = [x, value, value];
      }
      [low, high, last] = [Math.min(low, value), Math.max(high, value), value];
    });
    if (column < 0) return;
    finishColumn();
    line.lineTo(this.width, this.y(last));
    this.use(colour);
    this.pen.lineWidth = 1.5;
    this.pen.lineJoin = "round";
    this.pen.setLineDash(dashes);
    this.pen.stroke(line);
    this.pen.setLineDash([]);
    line.lineTo(this.width, this.y(0));
    line.lineTo(this.x(series.times[0]), this.y(0));
    this.use(colour, shade);
    this.pen.fill(line);
  }

  /**
   * Draws the pinned run's series, if there is one.
   * @param {Series | null} series
   */
  ghost(series) {
    if (series) this.steps(series, "violet", 0, [4, 3]);
  }
}
