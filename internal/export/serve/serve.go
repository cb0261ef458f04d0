// Package serve is the report as a live page. It runs a scenario again whenever that is saved, plays its
// downlink through the channel and the decoder, and opens its frames. It writes no file, and serves none.
package serve

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"net"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/internal/export/report"
)

//go:embed page
var files embed.FS

// scripts is in the order in which they run, after the report's own.
var scripts = []string{"api.js", "source.js", "pin.js", "frame.js", "pictures.js", "gauges.js", "play.js", "session.js"}

var page = sync.OnceValues(func() ([]byte, error) {
	read := func(names ...string) (text string) {
		for _, name := range names {
			contents, _ := files.ReadFile("page/" + name) // embedded, so always there
			text += string(contents)
		}
		return text
	}
	var b bytes.Buffer
	err := report.WriteLive(&b, report.Extension{
		CSS: template.CSS(read("serve.css")), JS: template.JS(read(scripts...)),
		Bar: template.HTML(read("bar.html")), Side: template.HTML(read("side.html")), Panels: template.HTML(read("panels.html")),
	})
	return b.Bytes(), err
})

// Serve answers on a listener, which should be on loopback, until ctx is done.
// If the script is an example or is zero, the page offers the others.
func Serve(ctx context.Context, listener net.Listener, script Script) error {
	group, ctx := errgroup.WithContext(ctx)
	s := newSession(script)
	server := &http.Server{
		Handler: local(s.routes()), ReadHeaderTimeout: 10 * time.Second,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	group.Go(func() error { s.watch(ctx); return server.Close() })
	group.Go(func() error {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	return group.Wait()
}

// local refuses what other sites can make a browser ask. A foreign name that leads to
// this machine shows in Host, and a foreign page's request in Origin or Sec-Fetch-Site.
func local(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		switch {
		case !slices.Contains([]string{"127.0.0.1", "localhost", "::1"}, (&url.URL{Host: r.Host}).Hostname()):
			http.Error(w, "gllcds serve answers only as localhost or 127.0.0.1", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host, r.URL.Path != "/" && (site == "cross-site" || site == "same-site"):
			http.Error(w, "gllcds serve answers only its own page", http.StatusForbidden)
		default:
			w.Header().Set("Cache-Control", "no-store")
			w.Header().Set("X-Content-Type-Options", "nosniff")
			w.Header().Set("Content-Security-Policy", "frame-ancestors 'none'")
			r.Body = http.MaxBytesReader(w, r.Body, 1<<12)
			next.ServeHTTP(w, r)
		}
	})
}

func (s *session) routes() http.Handler {
	mux := http.NewServeMux()
	for pattern, handle := range map[string]func(http.ResponseWriter, *http.Request) error{
		"GET /{$}": sendPage, "GET /api/state": s.sendStates, "PUT /api/example": s.openExample, "GET /api/result": s.sendResult,
		"GET /api/frame": s.sendFrame, "POST /api/play": s.play, "PUT /api/play": s.tune,
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if err := handle(w, r); err != nil && !errors.Is(err, errGone) {
				http.Error(w, err.Error(), http.StatusBadRequest)
			}
		})
	}
	return mux
}

func sendPage(w http.ResponseWriter, _ *http.Request) error {
	text, err := page()
	if err == nil {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = w.Write(text) // a reader who has left needs no error
	}
	return err
}

func decode[T any](r *http.Request) (value T, err error) {
	if err = json.NewDecoder(r.Body).Decode(&value); err != nil {
		err = fmt.Errorf("the request is not the JSON that %s takes: %w", r.URL.Path, err)
	}
	return value, err
}

var errGone = errors.New("the page has hung up")

// send writes a value as a line of JSON, at once. A stream is a run of those.
func send[T any](w http.ResponseWriter, value T) error {
	w.Header().Set("Content-Type", "application/json")
	if json.NewEncoder(w).Encode(value) != nil || http.NewResponseController(w).Flush() != nil {
		return errGone
	}
	return nil
}
