// Package report writes report.html: a run at a glance, in one file that needs no network.
//
// What it keeps of a run is bounded, so neither memory nor the page grows with the run's length.
package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"sync"

	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

//go:embed page
var files embed.FS

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report.html").Funcs(template.FuncMap{
		"count": count, "size": size, "plural": plural,
		"css": asset[template.CSS], "js": asset[template.JS],
	}).ParseFS(files, "page/report.html"))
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
	plots    *plots
}

// New returns an empty Report of a run of s.
func New(s *scenario.Scenario) *Report {
	a := axis{s.Start, s.Duration}
	return &Report{
		scenario: s, timeline: newTimeline(a, s),
		plots: &plots{axis: a, field: newField(a, s)},
	}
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

// page is what the template sees.
type page struct {
	summary
	Packets  []packetGroup
	Pictures pictureSection
	HasPlots bool
	Chart    chart
}

// Write writes the page, once the run has ended.
func (r *Report) Write(w io.Writer, findings []trace.Finding, totals manifest.Totals) error {
	pictures, err := r.gallery.section(r.scenario.Start)
	if err != nil {
		return fmt.Errorf("report: %w", err)
	}
	p := page{summary: r.summarise(findings, totals), Packets: r.packets.groups(), Pictures: pictures, Chart: r.chart(findings)}
	p.HasPlots = len(p.Chart.Field)+len(p.Chart.Waves.Times)+len(p.Chart.Plasma.Times) > 0
	if err := pageTemplate().Execute(w, p); err != nil {
		return fmt.Errorf("report: %w", err)
	}
	return nil
}
