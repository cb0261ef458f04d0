package dms_test

import (
	"fmt"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

func Example() {
	tape := dms.New(dms.DefaultFigures(), nil)
	for t := sclk.Time(0); t < 3*sclk.Time(sclk.MinorFrame) && tape.Fits(tdm.LPW); t = t.Add(tdm.LPW.Period()) {
		tape.Write(tdm.LPW, t, make([]byte, tdm.LPW.Size()))
	}
	tape.Seek(0)
	for f, ok := tape.Ahead(); ok; f, ok = tape.Ahead() {
		fmt.Println(f.Format, "of", f.Time, "at byte", f.At)
		tape.Play(f)
	}
	// Output:
	// LPW of 00000000:00:0:0 at byte 0
	// LPW of 00000000:01:0:0 at byte 640
	// LPW of 00000000:02:0:0 at byte 1280
}
