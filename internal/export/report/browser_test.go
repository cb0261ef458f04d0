package report

import (
	"context"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

const hour = 3600 * 120 // ticks

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a browser")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1280, 1400))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	require.NoError(t, chromedp.Do(ctx))
	return ctx
}

// tab is a page in the browser.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// show opens a page from a file, as users do. The test fails if the page writes anything to the console.
func show(browser context.Context, t *testing.T, page string) tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	require.NoError(t, os.WriteFile(path, []byte(page), 0o666))
	b, console := tab{t, browser}, chromedp.Console(browser)
	t.Cleanup(func() {
		evaluate[bool](b, `console.log("the end"), true`)
		for message, err := range console {
			require.NoError(t, err)
			if message.Text == "the end" {
				break
			}
			t.Errorf("the console has: %s", message.Text)
		}
	})
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()))
	b.settle()
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, steps...))
}

func evaluate[T any](b tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	require.NoError(b.t, err)
	return value
}

// settle waits until the page has been drawn.
func (b tab) settle() {
	evaluate[bool](b, `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
}

// place returns the point of the timeline at a fraction of what is in view.
func (b tab) place(fraction float64) (x, y float64) {
	box := evaluate[struct{ Left, Width, Top float64 }](b, `({...charts[0].box(), top: byId("timeline").getBoundingClientRect().top})`)
	return box.Left + fraction*box.Width, box.Top + 100
}

func (b tab) hover(fraction float64) string {
	x, y := b.place(fraction)
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
	b.settle()
	return strings.Join(strings.Fields(evaluate[string](b, `tooltip.hidden ? "" : tooltip.innerText`)), " ")
}

// hours returns the ends of what is in view.
func (b tab) hours() []float64 {
	ticks := evaluate[[2]float64](b, `[view.from, view.to]`)
	return []float64{ticks[0] / hour, ticks[1] / hour}
}

func (b tab) drawing() string {
	return evaluate[string](b, `charts[0].canvases.map((c) => c.toDataURL()).join()`)
}

const overflowing = `name = "</script><img src=x onerror=alert(1)> & co"
duration = "20h"
pass = [{from = "0s", to = "18h", max_bps = 120}]
command = [
  {at = "0s", op = "6TMCHG", mode = "GL4"},
  {at = "10h", op = "6TMCHG", mode = "AL7", name = "</script><b id=injected>"},
]`

func TestInABrowser(t *testing.T) {
	browser := startBrowser(t)
	page, _ := run(t, overflowing)

	t.Run("pointing shows the values of that time", func(t *testing.T) {
		b := show(browser, t, page)
		assert.Regexp(t, `^8 h .*into the run 040004\d\d:\d\d:\d:\d · about 1997-06-15 08:\d\d:\d\d UTC Mode GL4: 2 bps engineering, science format G `+
			`Downlink rate 40 bps Earth listens up to 120 bps Losses .* packets .* Multi-use buffer 1(5[6-9]|60) of 160 VCDUs .*% real-time science`, b.hover(0.405))
		assert.Regexp(t, `Mode AL7.* Downlink rate 120 bps Earth listens no .* Multi-use buffer \d of 160`, b.hover(0.95))
		assert.Empty(t, b.hover(-0.1), "over the labels")
	})

	t.Run("dragging, buttons, keys and the wheel move the view", func(t *testing.T) {
		b := show(browser, t, page)
		whole, before := b.hours(), b.drawing()
		fromX, y := b.place(0.25)
		toX, _ := b.place(0.5)
		b.do(chromedp.DragAndDropXY(fromX, y, toX, y))
		assert.InDeltaSlice(t, []float64{5, 10}, b.hours(), 0.1)
		assert.NotEqual(t, before, b.drawing())
		assert.Regexp(t, `^7 h [23]\d min`, b.hover(0.5))

		b.do(chromedp.KeyEvent("-"))
		assert.InDeltaSlice(t, []float64{2.5, 12.5}, b.hours(), 0.1)
		b.do(chromedp.Click(`button[data-key="ArrowRight"]`))
		assert.InDeltaSlice(t, []float64{5, 15}, b.hours(), 0.1)
		x, y := b.place(0)
		b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseWheel, x, y, chromedp.ButtonModifiers(chromedp.ModifierCtrl),
			func(p *input.DispatchMouseEventParams) { p.DeltaX, p.DeltaY = 1, -100 }))
		b.settle()
		assert.InDeltaSlice(t, []float64{5, 10}, b.hours(), 0.1)

		b.do(chromedp.Click(`button[data-key="0"]`))
		assert.Equal(t, whole, b.hours())
		assert.Equal(t, before, b.drawing())
	})

	t.Run("a finding leads to its place", func(t *testing.T) {
		b := show(browser, t, page)
		b.do(chromedp.Click(`button[data-show]`))
		assert.NotContains(t, b.hover(0.4), "Losses")
		assert.Contains(t, b.hover(0.5), "Losses the multi-use buffer overflows")
	})

	t.Run("users' text stays text", func(t *testing.T) {
		b := show(browser, t, page)
		assert.Equal(t, "</script><img src=x onerror=alert(1)> & co", evaluate[string](b, `document.querySelector("h1").textContent`))
		assert.Contains(t, b.hover(10/b.hours()[1]), "</script><b id=injected>")
		assert.Zero(t, evaluate[int](b, `document.querySelectorAll("#injected, img").length`))
	})

	t.Run("the charts follow the colour scheme", func(t *testing.T) {
		b := show(browser, t, page)
		looks := map[string]bool{}
		for scheme, background := range map[string]string{"light": "rgb(247, 247, 244)", "dark": "rgb(16, 19, 23)"} {
			_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
				Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
			})
			require.NoError(t, err)
			b.settle()
			assert.Equal(t, background, evaluate[string](b, `getComputedStyle(document.body).backgroundColor`))
			looks[b.drawing()] = true
		}
		assert.Len(t, looks, 2)
	})

	others := map[string]string{"nothing happens": `duration = "1mf"`, "sixty days": sixtyDays()}
	for _, name := range []string{"europa-flyby", "record-formats"} {
		others[name] = example(t, name)
	}
	for name, text := range others {
		t.Run(name+" is small, and draws at every zoom", func(t *testing.T) {
			page, _ := run(t, text)
			assert.Less(t, len(page), sizeLimit)
			b := show(browser, t, page)
			assert.Contains(t, b.hover(0.5), "into the run")
			assert.True(t, evaluate[bool](b, `[...document.images].every((image) => image.naturalWidth > 0)`))
			assert.True(t, evaluate[bool](b, `[0, 0.3, 1].every((at) => [1, 30, 1e6].every((factor) => {
				show(at * run.length, run.length / factor);
				return charts.every((c) => c.rows.every((row) => !/NaN|undefined/.test(row.read(view.from, view) + row.read(view.to, view))));
			}))`))
		})
	}
}
