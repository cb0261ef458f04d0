package main

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/export/runfolder"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// lossTally adds up the loss events of each rule, findings or not.
type lossTally map[trace.Rule]trace.Loss

func (t lossTally) observer() trace.Observer {
	return trace.Observer{Event: func(e trace.Event) {
		if e.Loss != (trace.Loss{}) {
			sum := t[e.Rule]
			sum.Add(e.Loss)
			t[e.Rule] = sum
		}
	}}
}

func fates(t manifest.Totals) string {
	all, fill := t.AllPackets(), ""
	if n := t.Packets[packet.PWH1.Name].Dropped; n > 0 {
		fill = fmt.Sprintf(" (%d mere fill)", n)
	}
	return fmt.Sprintf("%d sent, %d dropped%s, %d dumped to tape, %d still buffered", all.Sent, all.Dropped, fill, all.OnTape, all.Buffered)
}

func printSummary(w io.Writer, s *scenario.Scenario, r *sim.Result, losses lossTally) {
	printFindings(w, r.Findings)
	printNotes(w, s, r.Notes)
	printRecordings(w, s, r.Recordings)
	t := r.Totals
	fmt.Fprintf(w, "%q: %s from %s\n", s.Name, s.Duration, s.Start)
	fmt.Fprintf(w, "  sent      %s in %s, %s; %s\n", phrase.Count(t.Frames, "frame"), phrase.Count(t.Symbols, "symbol"), phrase.Count(t.TDMBytes, "TDM byte"), phrase.Count(t.Pictures, "picture"))
	fmt.Fprintln(w, "  packets  ", fates(t))
	var types []string
	for _, p := range packet.Types {
		if sent := t.Packets[p.Name].Sent; sent > 0 {
			types = append(types, fmt.Sprintf("%-5s %-6d", p.Name, sent))
		}
	}
	for row := range slices.Chunk(types, 6) {
		fmt.Fprintln(w, "           ", strings.TrimSpace(strings.Join(row, " ")))
	}
	if len(r.Recordings) > 0 {
		fmt.Fprintln(w, "  tape     ", recorded(r.Recordings))
	}
	label := "losses"
	for _, rule := range slices.Sorted(maps.Keys(losses)) {
		fmt.Fprintf(w, "  %-9s %s: %s\n", label, rule, losses[rule])
		label = ""
	}
	if len(losses) == 0 {
		fmt.Fprintln(w, "  losses    none")
	}
}

func printNextSteps(w io.Writer, root string, parts []runfolder.Part, sent bool) {
	fmt.Fprintln(w, "Written to", root+".")
	if slices.Contains(parts, "report") {
		fmt.Fprintln(w, "  look      open", quote(filepath.Join(root, "report.html")))
	}
	if !sent {
		fmt.Fprintln(w, "  The high-rate channel sent nothing. It needs a 6TMCHG to a mode above 0 bps.")
	} else if slices.Contains(parts, "symbols") {
		fmt.Fprintln(w, "  decode    gllcds decode", quote(filepath.Join(root, "symbols.bin")), "-o back")
		fmt.Fprintln(w, "  add noise gllcds channel", quote(root), "-o noisy.soft --ebn0 1")
	}
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./][\pL\pN_./:+-]*$`)

// quote makes a path one word of a shell command.
func quote(path string) string {
	if plainWord.MatchString(filepath.ToSlash(path)) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
