package report

import (
	"context"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/browser"
)

const hour = 3600 * 120 // ticks

// tab is a report in the browser.
type tab struct{ browser.Tab }

// show opens a page from a file, as users do.
func show(ctx context.Context, t *testing.T, page string) tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	require.NoError(t, os.WriteFile(path, []byte(page), 0o666))
	return tab{browser.Open(ctx, t, (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String())}
}

// place returns the point of the timeline at a fraction of what is in view.
func (b tab) place(fraction float64) (x, y float64) {
	box := browser.Evaluate[struct{ Left, Width, Top float64 }](b.Tab, `({...charts[0].box(), top: byId("timeline").getBoundingClientRect().top})`)
	return box.Left + fraction*box.Width, box.Top + 100
}

func (b tab) hover(fraction float64) string {
	x, y := b.place(fraction)
	b.Do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
	b.Settle()
	return strings.Join(strings.Fields(browser.Evaluate[string](b.Tab, `tooltip.hidden ? "" : tooltip.innerText`)), " ")
}

// hours returns the ends of what is in view.
func (b tab) hours() []float64 {
	ticks := browser.Evaluate[[2]float64](b.Tab, `[view.from, view.to]`)
	return []float64{ticks[0] / hour, ticks[1] / hour}
}

func (b tab) drawing() string {
	return browser.Evaluate[string](b.Tab, `charts[0].canvases.map((c) => c.toDataURL()).join()`)
}

const overflowing = `name = "</script><img src=x onerror=alert(1)> & co"
duration = "20h"
pass = [{from = "0s", to = "18h", max_bps = 120}]
command = [
  {at = "0s", op = "6TMCHG", mode = "GL4"},
  {at = "10h", op = "6TMCHG", mode = "AL7", name = "</script><b id=injected>"},
]`

func TestInABrowser(t *testing.T) {
	chromium := browser.Start(t)
	page, _ := run(t, overflowing)

	t.Run("pointing shows the values of that time", func(t *testing.T) {
		b := show(chromium, t, page)
		assert.Regexp(t, `^8 h .*into the run 040004\d\d:\d\d:\d:\d · about 1997-06-15 08:\d\d:\d\d UTC Mode GL4: 2 bps engineering, science format G `+
			`Downlink rate 40 bps Earth listens up to 120 bps Losses .* packets .* Multi-use buffer 1(5[6-9]|60) of 160 VCDUs .*% real-time science`, b.hover(0.405))
		assert.Regexp(t, `Mode AL7.* Downlink rate 120 bps Earth listens no .* Multi-use buffer \d of 160`, b.hover(0.95))
		assert.Empty(t, b.hover(-0.1), "over the labels")
	})

	t.Run("dragging, buttons, keys and the wheel move the view", func(t *testing.T) {
		b := show(chromium, t, page)
		whole, before := b.hours(), b.drawing()
		fromX, y := b.place(0.25)
		toX, _ := b.place(0.5)
		b.Do(chromedp.DragAndDropXY(fromX, y, toX, y))
		assert.InDeltaSlice(t, []float64{5, 10}, b.hours(), 0.1)
		assert.NotEqual(t, before, b.drawing())
		assert.Regexp(t, `^7 h [23]\d min`, b.hover(0.5))

		b.Do(chromedp.KeyEvent("-"))
		assert.InDeltaSlice(t, []float64{2.5, 12.5}, b.hours(), 0.1)
		b.Do(chromedp.Click(`button[data-key="ArrowRight"]`))
		assert.InDeltaSlice(t, []float64{5, 15}, b.hours(), 0.1)
		x, y := b.place(0)
		b.Do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseWheel, x, y, chromedp.ButtonModifiers(chromedp.ModifierCtrl),
			func(p *input.DispatchMouseEventParams) { p.DeltaX, p.DeltaY = 1, -100 }))
		b.Settle()
		assert.InDeltaSlice(t, []float64{5, 10}, b.hours(), 0.1)

		b.Do(chromedp.Click(`button[data-key="0"]`))
		assert.Equal(t, whole, b.hours())
		assert.Equal(t, before, b.drawing())
	})

	t.Run("a finding leads to its place", func(t *testing.T) {
		b := show(chromium, t, page)
		b.Do(chromedp.Click(`button[data-show]`))
		assert.NotContains(t, b.hover(0.4), "Losses")
		assert.Contains(t, b.hover(0.5), "Losses the multi-use buffer overflows")
	})

	t.Run("users' text stays text", func(t *testing.T) {
		b := show(chromium, t, page)
		assert.Equal(t, "</script><img src=x onerror=alert(1)> & co", browser.Evaluate[string](b.Tab, `document.querySelector("h1").textContent`))
		assert.Contains(t, b.hover(10/b.hours()[1]), "</script><b id=injected>")
		assert.Zero(t, browser.Evaluate[int](b.Tab, `document.querySelectorAll("#injected, img").length`))
	})

	t.Run("the charts follow the colour scheme", func(t *testing.T) {
		b := show(chromium, t, page)
		looks := map[string]bool{}
		for scheme, background := range map[string]string{"light": "rgb(247, 247, 244)", "dark": "rgb(16, 19, 23)"} {
			b.Prefer(scheme)
			assert.Equal(t, background, browser.Evaluate[string](b.Tab, `getComputedStyle(document.body).backgroundColor`))
			looks[b.drawing()] = true
		}
		assert.Len(t, looks, 2)
	})

	others := map[string]string{"nothing happens": `duration = "1mf"`, "sixty days": sixtyDays()}
	others["a link"] = linked
	for _, name := range []string{"europa-flyby", "record-formats"} {
		others[name] = example(t, name)
	}
	for name, text := range others {
		t.Run(name+" is small, and draws at every zoom", func(t *testing.T) {
			page, _ := run(t, text)
			assert.Less(t, len(page), sizeLimit)
			b := show(chromium, t, page)
			assert.Contains(t, b.hover(0.5), "into the run")
			assert.True(t, browser.Evaluate[bool](b.Tab, `[...document.images].every((image) => image.naturalWidth > 0)`))
			assert.True(t, browser.Evaluate[bool](b.Tab, `[0, 0.3, 1].every((at) => [1, 30, 1e6].every((factor) => {
				show(at * run.length, run.length / factor);
				return charts.every((c) => c.rows.every((row) => !/NaN|undefined/.test(row.read(view.from, view) + row.read(view.to, view))));
			}))`))
		})
	}
}
