// Package browser drives Chromium for the tests of the page.
package browser

import (
	"context"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// Start starts a browser that lasts as long as the test.
func Start(t *testing.T) context.Context {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a browser")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1400, 1800))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	require.NoError(t, chromedp.Do(ctx))
	return ctx
}

// Tab is a page in the browser.
type Tab struct {
	t   *testing.T
	ctx context.Context
}

// Open opens a page. The test fails if the page writes anything to the console.
func Open(browser context.Context, t *testing.T, url string) Tab {
	t.Helper()
	b, console := Tab{t, browser}, chromedp.Console(browser)
	t.Cleanup(func() {
		Evaluate[bool](b, `console.log("the end"), true`)
		for message, err := range console {
			require.NoError(t, err)
			if message.Text == "the end" {
				break
			}
			t.Errorf("the console has: %s", message.Text)
		}
		b.Do(chromedp.Navigate("about:blank")) // so that the page does not miss its server
	})
	b.Do(chromedp.Navigate(url))
	b.Settle()
	return b
}

// Do takes steps in the tab.
func (b Tab) Do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute) // a step waits for its element
	defer cancel()
	require.NoError(b.t, chromedp.Do(ctx, steps...))
}

// Evaluate returns the value of a script, or of the promise that it gives.
func Evaluate[T any](b Tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	require.NoError(b.t, err)
	return value
}

// Settle waits until the page has been drawn.
func (b Tab) Settle() {
	Evaluate[bool](b, `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
}

// Await waits until a script gives true.
func (b Tab) Await(script string) {
	b.t.Helper()
	for deadline := time.Now().Add(time.Minute); !Evaluate[bool](b, "Boolean("+script+")"); time.Sleep(20 * time.Millisecond) {
		require.True(b.t, time.Now().Before(deadline), "still false: %s", script)
	}
}

// Prefer sets the colour scheme, "light" or "dark".
func (b Tab) Prefer(scheme string) {
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	require.NoError(b.t, err)
	b.Settle()
}

// Resize sets the size of the window.
func (b Tab) Resize(width, height int64) {
	_, err := chromedp.Call(b.ctx, emulation.SetDeviceMetricsOverride, emulation.SetDeviceMetricsOverrideParams{Width: width, Height: height, DeviceScaleFactor: 1})
	require.NoError(b.t, err)
	b.Settle()
}
