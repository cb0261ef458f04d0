package serve

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/internal/testing/browser"
)

type tab struct{ browser.Tab }

func (s *site) open(ctx context.Context, t *testing.T) tab {
	b := tab{browser.Open(ctx, t, s.url)}
	b.Resize(1400, 2000)
	b.Await("result")
	return b
}

func (b tab) text(selector string) string {
	return strings.Join(strings.Fields(browser.Evaluate[string](b.Tab, fmt.Sprintf(`[...document.querySelectorAll(%q)].map((e) => e.innerText).join(" ")`, selector))), " ")
}

func (b tab) number(script string) float64 { return browser.Evaluate[float64](b.Tab, script) }

// click clicks a row of the timeline at so many hours into the run.
func (b tab) click(row string, hours float64) {
	at := browser.Evaluate[[2]float64](b.Tab, fmt.Sprintf(`(() => {
		const { top } = timeline.canvases[timeline.rows.findIndex((row) => row.title === %q)].getBoundingClientRect();
		return [timeline.box().left + (%g * HOUR - view.from) / timeline.ticksPerPixel(), top + 12];
	})()`, row, hours))
	b.Do(chromedp.MouseClickXY(at[0], at[1]))
}

func TestInABrowser(t *testing.T) {
	chromium, overflow := browser.Start(t), example("overflow")

	t.Run("a save keeps the zoom, a pin shows its gain, and a mistake keeps the result", func(t *testing.T) {
		s := start(t, overflow)
		b := s.open(chromium, t)
		b.Await(`byId("verdict").innerText.includes("Remedy: GL7")`)
		b.Do(chromedp.Click(`button[data-key="+"]`))
		s.save(strings.Replace(overflow, "GL4", "GL7", 1))
		b.Await("previous")
		assert.Equal(t, []float64{9, 27}, []float64{b.number("Math.round(view.from / HOUR)"), b.number("Math.round(view.to / HOUR)")})
		b.Do(chromedp.Click("#pin-previous"))
		assert.Regexp(t, `Problems 2 1 −1 .* Packets lost, without fill \d+ 0 −\d+ .* Mended: the multi-use buffer overflows`, b.text("#differences"))

		s.save(strings.Replace(overflow, `"GL4"`, `"<img src=x id=injected>"`, 1))
		b.Await(`source.querySelector(".mistake")`)
		assert.Contains(t, b.text(`.line[data-number="9"] + .mistake`), "<img src=x id=injected>")
		assert.Zero(t, b.number(`document.querySelectorAll("#injected").length`))
		assert.Contains(t, b.text("#verdict"), "1 problem")
		assert.Equal(t, "1 mistake; this is the last good result", b.text("#status"))
	})

	t.Run("a finding, its line and its place lead to one another", func(t *testing.T) {
		b := start(t, overflow).open(chromium, t)
		b.Await(`byId("verdict").innerText.includes("Remedy")`)
		b.Do(chromedp.Click(`#verdict button`))
		assert.Contains(t, b.text("#source .chosen"), `"encounter"`)
		assert.InDelta(t, 4.5, b.number(`markers.get("choice") / HOUR`), 0.3)

		b.Do(chromedp.Click(`.line[data-number="12"]`))
		assert.Contains(t, b.text("#verdict .chosen"), "The end of a playback was never sent")
		assert.Equal(t, 13.0, b.number(`Math.round((view.from + view.to) / 2 / HOUR)`))

		b.Do(chromedp.Click(`button[data-key="0"]`))
		b.click("Commands", 12)
		assert.Contains(t, b.text("#source .chosen"), "AL7")
		b.click("Recordings", 10)
		assert.Contains(t, b.text("#source .chosen"), `"record"`)

		b.Do(chromedp.KeyEvent("."))
		assert.Contains(t, b.text("#tooltip"), "6TMCHG mode=AL7 (line 11)")
		b.Do(chromedp.Focus("#source"), chromedp.KeyEvent(kb.ArrowUp))
		assert.Equal(t, 6.0, b.number(`markers.get("choice") / HOUR`))
	})

	t.Run("a click opens a frame, and a field marks its bytes", func(t *testing.T) {
		b := start(t, onePicture).open(chromium, t)
		b.click("Frames sent", 0.3)
		b.Await("opened")
		assert.Equal(t, "Frame 10", b.text("#frame-title"), "a frame takes 102.4 s")
		b.Do(chromedp.Focus("#fields"), chromedp.KeyEvent(kb.ArrowDown))
		assert.Equal(t, "00 0a", b.text("#bytes .marked"))
		b.Do(chromedp.Click("#units button.depth2"))
		assert.Regexp(t, `time_flag .* apid 0.1 7 \d+ application identifier`, b.text("#fields"))
		b.Do(chromedp.KeyEvent(kb.ArrowRight))
		b.Await("opened.number === 11")
		b.Do(chromedp.KeyEvent(kb.Escape))
		b.Await("!dialog.open")
	})

	t.Run("noise that is turned past the threshold leaves holes", func(t *testing.T) {
		b := start(t, onePicture).open(chromium, t)
		browser.Evaluate[bool](b.Tab, `Boolean(control("speed").value = "600")`)
		b.Do(chromedp.Focus("#go"), chromedp.KeyEvent(kb.Enter))
		b.Await("plates.size > 0")
		assert.Regexp(t, `^Picture 1 \d+ of 100 slices$`, b.text("#plates"))
		b.Do(chromedp.Focus("#ebn0"), chromedp.KeyEvent(kb.Home))
		b.Await("arrivals.some((a) => a.lost)")
		b.Do(chromedp.KeyEvent(kb.End))
		b.Await(`byId("tally").innerText.includes("has ended") && !playing`)
		assert.Regexp(t, `\d+ with holes`, b.text("#plates"))
		assert.Contains(t, b.text("#gauges"), "Downlink rate 160 bps")

		for _, width := range []int64{400, 1400} {
			b.Resize(width, 900)
			assert.LessOrEqual(t, b.number("document.documentElement.scrollWidth"), float64(width))
		}
	})

	t.Run("the examples are offered", func(t *testing.T) {
		b := (&site{tb: t}).serve(Script{Name: "reset-recovery"}).open(chromium, t)
		b.Do(chromedp.Focus("#examples"), chromedp.KeyEvent("one"))
		b.Await(`result.name === "one-picture" && source.innerText.includes("A place to start")`)
	})
}
