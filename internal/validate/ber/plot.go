package ber

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// PlotFormat returns the kind of picture that a file's name asks for.
func PlotFormat(path string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if !slices.Contains([]string{"svg", "png", "pdf"}, format) {
		return "", fmt.Errorf("the name of a plot ends in .svg, .png or .pdf, and %s does not", path)
	}
	return format, nil
}

var curves = map[Decoder]struct {
	label string
	color color.Color
}{
	Full:      {"whole receiver: frames lost or wrong", color.RGBA{0x00, 0x72, 0xB2, 0xFF}},
	Viterbi14: {"Viterbi (14,1/4): bits wrong", color.RGBA{0xD5, 0x5E, 0x00, 0xFF}},
	Viterbi7:  {"Viterbi (7,1/2): bits wrong", color.RGBA{0x00, 0x9E, 0x73, 0xFF}},
}

// WritePlot draws a curve for each decoder. A point without an error is drawn as its upper bound.
func WritePlot(w io.Writer, format string, points []Point) error {
	p := plot.New()
	p.Title.Text = "Error rates, with 95% confidence intervals"
	p.X.Label.Text, p.Y.Label.Text = "Eb/N0 (dB)", "error rate"
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	p.Title.Padding, p.Legend.Left, p.Legend.Padding, p.Legend.XOffs, p.Legend.YOffs = 8, true, 3, 20, 8
	p.Add(plotter.NewGrid())
	for _, d := range Decoders {
		if err := addCurve(p, d, points); err != nil {
			return err
		}
	}
	margin := max((p.X.Max-p.X.Min)/20, 0.01)
	p.X.Min, p.X.Max = p.X.Min-margin, p.X.Max+margin
	p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(p.Y.Min*0.9))), math.Pow(10, math.Ceil(math.Log10(p.Y.Max)))
	picture, err := p.WriterTo(18*vg.Centimeter, 12*vg.Centimeter, format)
	if err != nil {
		return err
	}
	_, err = picture.WriteTo(w)
	return err
}

func addCurve(p *plot.Plot, d Decoder, points []Point) error {
	var measured struct {
		plotter.XYs
		plotter.YErrors
	}
	var bounds plotter.XYs
	for _, point := range points {
		switch _, r := point.headline(); {
		case point.Decoder != d:
		case r.Value == 0:
			bounds = append(bounds, plotter.XY{X: point.Level.DB(), Y: r.High})
		default:
			measured.XYs = append(measured.XYs, plotter.XY{X: point.Level.DB(), Y: r.Value})
			// A logarithmic axis has no zero.
			measured.YErrors = append(measured.YErrors, plotter.YErrors{{Low: r.Value - max(r.Low, r.Value/100), High: r.High - r.Value}}...)
		}
	}
	style := curves[d]
	if len(measured.XYs) > 0 {
		line, dots, err := plotter.NewLinePoints(measured)
		if err != nil {
			return err
		}
		bars, err := plotter.NewYErrorBars(measured)
		if err != nil {
			return err
		}
		line.Color, dots.Color, bars.Color, dots.Shape = style.color, style.color, style.color, draw.CircleGlyph{}
		p.Add(line, dots, bars)
		p.Legend.Add(style.label, line, dots)
	}
	if len(bounds) > 0 {
		marks, err := plotter.NewScatter(bounds)
		if err != nil {
			return err
		}
		marks.Color, marks.Shape, marks.Radius = style.color, draw.TriangleGlyph{}, 4
		p.Add(marks)
		p.Legend.Add("no error seen, so below this", marks)
	}
	return nil
}
