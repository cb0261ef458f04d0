// Package report writes report.html: a run at a glance, in one file that needs no network.
//
// What it keeps of a run is bounded, so neither memory nor the page grows with the run's length.
package report

import (
	"cmp"
	"embed"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

//go:embed page
var files embed.FS

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report.html").Funcs(template.FuncMap{
		"count": count, "size": size, "plural": plural,
		"css": asset[template.CSS], "js": asset[template.JS],
	}).ParseFS(files, "page/*.html"))
})

// asset returns one of our own files as trusted content.
func asset[T ~string](name string) (T, error) {
	text, err := files.ReadFile("page/" + name)
	return T(text), err
}

// Report gathers what the page shows while a scenario runs.
type Report struct {
	scenario *scenario.Scenario
	timeline *timeline
	packets  packetTable
	gallery  gallery
	pictures func() pictureSection // which is slow to make
	plots    *plots
}

// New returns an empty Report of a run of s.
func New(s *scenario.Scenario) *Report {
	a := axis{s.Start, s.Duration}
	r := &Report{scenario: s, timeline: newTimeline(a, s), plots: &plots{axis: a, field: newField(a, s)}}
	r.pictures = sync.OnceValue(func() pictureSection { return r.gallery.section(s.Start) })
	return r
}

// Observer returns the hooks that fill the report. They need real bytes, so the run must not be dry.
func (r *Report) Observer() trace.Observer {
	return trace.Observer{
		Level: r.timeline.addLevel, Frame: r.timeline.addFrame, Event: r.timeline.addEvent,
		Picture: r.gallery.add, Command: r.plots.field.addCommand,
		Packet: func(p *trace.Packet) {
			r.packets.add(p)
			r.plots.add(p)
		},
	}
}

// View is the part of the page that a run fills. A server sends it to the page as JSON.
type View struct {
	Title   string        `json:"title"`
	Top     template.HTML `json:"top"`
	Details template.HTML `json:"details"`
	Chart   chart         `json:"chart"`
}

// View returns what the page shows, once the run has ended.
func (r *Report) View(result *flight.Result) (View, error) {
	var top, details strings.Builder
	err := cmp.Or(
		pageTemplate().ExecuteTemplate(&top, "top", r.summarise(result)),
		pageTemplate().ExecuteTemplate(&details, "details", struct {
			Recordings recordingTable
			Packets    []packetGroup
			Pictures   pictureSection
		}{r.recordings(result.Recordings), r.packets.groups(), r.pictures()}))
	return View{r.scenario.Name, template.HTML(top.String()), template.HTML(details.String()), r.chart(result)}, err
}

// Extension is what a server adds to the page. It is trusted.
type Extension struct {
	CSS               template.CSS
	JS                template.JS
	Bar, Side, Panels template.HTML // above all, beside the report, and above the timeline
}

// page is what report.html sees. It has one of the two.
type page struct {
	*View
	Live *Extension
}

// Write writes the page, once the run has ended.
func (r *Report) Write(w io.Writer, result *flight.Result) error {
	view, err := r.View(result)
	if err != nil {
		return err
	}
	return pageTemplate().Execute(w, page{View: &view})
}

// WriteLive writes the page without a run, for the extension's script to fill with views.
func WriteLive(w io.Writer, e Extension) error {
	return pageTemplate().Execute(w, page{&View{Title: "Sequences"}, &e})
}
