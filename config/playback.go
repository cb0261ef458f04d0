package config

import (
	"slices"

	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
)

const (
	pictureSide = 800
	truthSide   = 96
	maxStars    = 5
	starPixels  = 506

	ssi1Section = "3.10.5.13.1"
	nimsSection = "3.10.5.8.8"
	limbSection = "3.10.5.14.1"
	starSection = "3.10.5.14.2"
)

func playbackKeys(p *command.Playback) table {
	detector := func(n *int) value { return whole(n, 1, science.NIMSDetectors, nimsSection) }
	own := []key{
		required("packets", list(&p.Packets, 1, len(playable.values), "", playable.value).then(func(r *resolver, n *tree.Node) { checkTypes(r, n, p) }),
			"the packet types to make; BDT brings dumped VCDUs back"),
		optional("from", maybe(&p.From, instant), "the time of the first data to play; by default the first on the tape"),
		optional("to", maybe(&p.To, instant), "the time of the first data that is not played; by default the time of the command"),
		optional("by", maybe(&p.By, instant), "when all of it must have reached Earth; check says if it is late, and plan chooses q for it"),
		optional("q", whole(&p.Q, 1, 255, ssi1Section), "for SSI1 pictures, the step of quantisation; a larger one sends fewer bytes and loses more detail"),
		optional("lossless", boolean(&p.Lossless), "for SSI1 pictures, keeps every bit, so that q is not used"),
		optional("crop", maybe(&p.Crop, crop), "for SSI1 pictures, the only part to send; it is widened to whole blocks of 8×8 pixels"),
		optional("truth_window", maybe(&p.TruthWindow, truthWindow), "for SSI1 pictures, the corner of 96×96 pixels that are sent without loss; it is moved to the corner of its 8×8 block"),
		optional("every", whole(&p.Every, 1, 15, "3.10.5.11.2"), "for the plasma waveforms of PWH2 to PWH5, keeps one data set in so many"),
		optional("detectors", list(&p.Detectors, 1, science.NIMSDetectors, "", detector), "for the infrared spectrometer NIMS, the detectors to keep; by default all"),
		optional("rti_mask_up", whole(&p.RTIMaskUp, 0, command.AllRTIs, nimsSection), "for NIMS, a bit for each fifth of the mirror's upward scan that is kept; 0b10000 is the first"),
		optional("rti_mask_down", whole(&p.RTIMaskDown, 0, command.AllRTIs, nimsSection), "for NIMS, the same for the downward scan"),
	}
	for _, k := range navigationKeys(&p.Navigation).keys {
		k.doc = "for the navigation packets OPN3 and OPN4, " + k.doc
		own = append(own, k)
	}
	return keys(own...).checked(func(r *resolver, n *tree.Node) {
		if p.From != nil && p.To != nil {
			r.checkOrder(n, *p.From, *p.To)
		}
	})
}

// checkTypes refuses two types that would number their packets from one counter.
func checkTypes(r *resolver, n *tree.Node, p *command.Playback) {
	for i, name := range p.Packets {
		t := name.Type()
		switch {
		case slices.Contains(p.Packets[:i], name):
			r.fail(n, "packets has %s twice", name)
		case t != nil && t.Plain != nil && slices.Contains(p.Packets, t.Plain.Name):
			r.add(n.Line, "3.10.5", "packets has both %s and %s, which is the same data by Rice and shares its sequence numbers: keep one", t.Plain, t)
		}
	}
}

var (
	corner = command.Point{Line: 1, Sample: 1}

	truthWindow = nested(corner, func(p *command.Point) table {
		const last = pictureSide - truthSide + 1
		return keys(
			required("line", whole(&p.Line, 1, last, ssi1Section), "its first line, counted from 1"),
			required("sample", whole(&p.Sample, 1, last, ssi1Section), "its first sample, counted from 1"),
		)
	})

	crop = nested(command.Window{Point: corner}, func(w *command.Window) table {
		side := func(n *int) value { return whole(n, 1, pictureSide, ssi1Section) }
		return keys(
			optional("line", side(&w.Line), "its first line, counted from 1"),
			optional("sample", side(&w.Sample), "its first sample, counted from 1"),
			required("lines", side(&w.Lines), "its height"),
			required("samples", side(&w.Samples), "its width"),
		).checked(func(r *resolver, n *tree.Node) {
			if line, sample := w.Line+w.Lines-1, w.Sample+w.Samples-1; max(line, sample) > pictureSide {
				r.add(n.Line, ssi1Section, "crop ends at line %d, sample %d, but a picture has only %d of each", line, sample, pictureSide)
			}
		})
	})

	star = nested(command.Window{}, func(w *command.Window) table {
		return keys(
			required("line", whole(&w.Line, 0, pictureSide-1, starSection), "its first line, counted down from the upper tip of the body's lit part"),
			required("sample", whole(&w.Sample, 1-pictureSide, pictureSide-1, starSection), "its first sample, counted to the right of that tip"),
			required("lines", whole(&w.Lines, 1, starPixels, starSection), "its height"),
			required("samples", whole(&w.Samples, 1, 255, starSection), "its width"),
		).checked(func(r *resolver, n *tree.Node) {
			if pixels := w.Lines * w.Samples; pixels > starPixels {
				r.add(n.Line, starSection, "the star window has %d pixels, but a packet holds only %d", pixels, starPixels)
			}
		})
	})
)

func navigationKeys(v *command.Navigation) table {
	return keys(
		optional("first_line", whole(&v.FirstLine, 1, pictureSide, limbSection), "the line at which the search for the body starts"),
		optional("cycles", whole(&v.Cycles, 10, 50, limbSection), "how many times it skips lines and reads lines"),
		optional("skip", whole(&v.Skip, 0, pictureSide-1, limbSection), "the lines skipped in a cycle"),
		optional("read", whole(&v.Read, 1, pictureSide, limbSection), "the lines read in a cycle"),
		optional("run", whole(&v.Run, 1, pictureSide, limbSection), "how many bright pixels in a row mark the body's lit edge, its limb"),
		optional("high", whole(&v.High, 0, 255, limbSection), "the value above which a pixel is bright"),
		optional("dark", whole(&v.Dark, 0, 255, limbSection), "the value below which a pixel marks the start of the night side"),
		optional("stars", list(&v.Stars, 0, maxStars, starSection, star).then(func(r *resolver, n *tree.Node) { checkStars(r, n, v.Stars) }),
			"windows around stars, each of at most 506 pixels; no two may share a line"),
		optional("find_stars", whole(&v.FindStars, 0, maxStars, starSection), "how many of the brightest stars get a window of 15×15 pixels, if stars is not given"),
	)
}

func checkStars(r *resolver, n *tree.Node, stars []command.Window) {
	for i, a := range stars {
		for j, b := range stars[:i] {
			if a.Line < b.Line+b.Lines && b.Line < a.Line+a.Lines {
				r.add(n.Line, starSection, "star windows %d and %d share a line, which they may not", j+1, i+1)
			}
		}
	}
}
