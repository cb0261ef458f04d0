package main

import (
	"fmt"
	"io"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

func printNotes(w io.Writer, s *scenario.Scenario, notes []trace.Note) {
	for _, n := range notes {
		fmt.Fprintf(w, "%s:%d: note: at %s, %s\n", s.File, n.Line, n.At, n.Message)
	}
}

// printRecordings says where each recording and picture is when the run ends.
func printRecordings(w io.Writer, s *scenario.Scenario, recordings []trace.Recording) {
	since := func(t sclk.Time) string { return t.Sub(s.Start).Rounded().String() }
	for _, r := range recordings {
		size := phrase.Count(r.Recorded, "frame")
		if len(r.Pictures) > 0 {
			size = phrase.Count(len(r.Pictures), "picture") + " in " + size
		}
		fmt.Fprintf(w, "%s:%d: %s recorded after %s, %s: %s\n", s.File, r.Line, r.Format, since(r.From), size, r.Words("frame", since))
		runs := r.Runs()
		for _, run := range runs {
			if len(runs) > 1 || run[0].State != trace.OnGround && run[0].Played != r.Played {
				fmt.Fprintf(w, "    %s: %s\n", run, run.Sum().Words("line", since))
			}
		}
	}
}

// recorded sums the accounts up on one line.
func recorded(list []trace.Recording) string {
	recordings, pictures := trace.Count(list)
	text := "recordings: " + recordings.String()
	if len(pictures) > 0 {
		text += "; pictures: " + pictures.String()
	}
	return text
}
