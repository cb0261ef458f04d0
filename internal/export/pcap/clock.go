package pcap

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"time"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

const frameList = "frames.csv"

// clock stamps datagrams with the UTC at which their frames left the spacecraft.
// In a folder that does not say, it counts milliseconds from 1970, which keeps them in order.
type clock struct {
	run      *manifest.Manifest
	startUTC time.Time
	counted  int64

	file   fs.File
	frames *csv.Reader
	column int
}

func openClock(folder fs.FS) (*clock, error) {
	c := new(clock)
	f, err := folder.Open(manifest.Name)
	if err != nil {
		return c, unlessAbsent(err)
	}
	defer f.Close()
	if c.run, err = manifest.Parse(f); err == nil {
		c.startUTC, err = time.Parse(time.RFC3339, c.run.StartUTC)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", manifest.Name, err)
	}

	list, err := folder.Open(frameList)
	if err != nil {
		return c, unlessAbsent(err)
	}
	c.file, c.frames = list, csv.NewReader(list)
	c.frames.ReuseRecord = true
	header, _ := c.frames.Read() // an unreadable header has no such column either
	if c.column = slices.Index(header, "sclk"); c.column < 0 {
		c.close()
		return nil, fmt.Errorf("%s has no column sclk, so it is not as gllcds run wrote it", frameList)
	}
	return c, nil
}

func unlessAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (c *clock) close() {
	if c.file != nil {
		_ = c.file.Close()
	}
}

func (c *clock) knowsFrames() bool { return c.frames != nil }

func (c *clock) count() time.Time {
	c.counted++
	return time.UnixMilli(c.counted)
}

func (c *clock) nextFrame() (time.Time, error) {
	if !c.knowsFrames() {
		return c.count(), nil
	}
	record, err := c.frames.Read()
	if errors.Is(err, io.EOF) {
		return time.Time{}, fmt.Errorf("%s lists fewer frames than the folder holds", frameList)
	}
	if err != nil {
		return time.Time{}, fmt.Errorf("%s: %w", frameList, err)
	}
	t, err := sclk.Parse(record[c.column])
	if err != nil {
		line, _ := c.frames.FieldPos(c.column)
		return time.Time{}, fmt.Errorf("%s:%d: %w", frameList, line, err)
	}
	return c.utc(t), nil
}

// utc counts from the start of the run at the clock's nominal rate.
func (c *clock) utc(t sclk.Time) time.Time {
	if c.run == nil {
		return c.count()
	}
	since := t.Nearest(c.run.Start, sclk.RIMModulus*sclk.RIM).Sub(c.run.Start)
	whole, part := time.Duration(since/sclk.Second), time.Duration(since%sclk.Second)
	return c.startUTC.Add(whole*time.Second + part*time.Second/time.Duration(sclk.Second))
}
