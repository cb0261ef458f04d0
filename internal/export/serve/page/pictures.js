// @ts-check
// The pictures, as far as they have arrived.

/** The pixels that have come, and the canvas that shows them with their holes. @type {Map<string, {pixels: HTMLCanvasElement, shown: HTMLCanvasElement, caption: HTMLElement, strip: Strip}>} */
const plates = new Map();
const KEPT_PLATES = 10;

/** @param {HTMLCanvasElement} canvas */
const penOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @param {Strip} strip */
function plateFor(strip) {
  const { title, width, height } = strip;
  const plate = plates.get(title) ?? { pixels: Object.assign(element("canvas", ""), { width, height: 800 }), shown: element("canvas", ""), caption: element("figcaption", ""), strip };
  if (!plates.has(title)) byId("plates").append(element("figure", "", plate.shown, plate.caption));
  plates.set(title, Object.assign(plate, { strip }));
  Object.assign(plate.shown, { width, height, role: "img", ariaLabel: title });
  for (const [old, { shown }] of [...plates].slice(0, -KEPT_PLATES)) {
    shown.parentElement?.remove();
    plates.delete(old);
  }
  return plate;
}

/**
 * Paints a picture. What is missing above the latest slice is lost, and so is all that is missing once the picture is over.
 * @param {string} title
 * @param {boolean} over
 */
function paint(title, over) {
  const plate = plates.get(title);
  if (!plate) return;
  const { have, step, width } = plate.strip, pen = penOf(plate.shown), front = over ? have.length : have.findLastIndex((n) => n > 0);
  pen.drawImage(plate.pixels, 0, 0);
  let lost = 0;
  have.forEach((pixels, i) => {
    pen.fillStyle = i < front ? "#7d2227" : "#3a414b";
    pen.fillRect(pixels, i * step, width - pixels, step);
    if (i < front && pixels < width) lost++;
  });
  const whole = have.filter((pixels) => pixels >= width).length, unit = step === 1 ? "lines" : "slices";
  plate.caption.replaceChildren(element("b", "", title), whole === have.length ? " whole" : ` ${whole} of ${have.length} ${unit}`, element("span", "lost", lost ? `, ${lost} with holes` : ""));
}

/** @param {Strip} strip */
async function addStrip(strip) {
  const lines = strip.png && await createImageBitmap(new Blob([bytesOf(strip.png)], { type: "image/png" }));
  if (byId("ground").hidden) return;
  const before = [...plates.keys()].at(-1), { pixels } = plateFor(strip), latest = [...plates.keys()].at(-1);
  if (lines) penOf(pixels).drawImage(lines, 0, strip.top);
  if (before && before !== latest) paint(before, true);
  paint(strip.title, strip.title !== latest);
}

function clearPlates() {
  plates.clear();
  byId("plates").replaceChildren();
}
