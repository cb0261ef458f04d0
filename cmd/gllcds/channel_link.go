package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

var passesFolder = outdir.Kind{Noun: "earlier recordings", Marker: "channel.json", Quick: true}

// passRecording is the channel of one pass, and the name of its files.
type passRecording struct {
	*channel.Channel
	name string
}

// planPasses returns a recording for each pass in which a symbol arrives.
func (f *channelFlags) planPasses(in *channelInput) (recordings []passRecording, _ error) {
	passes := in.source.Passes()
	switch {
	case in.run == "":
		return nil, fmt.Errorf("--link needs a run's folder, and %s is none", in.name)
	case len(passes) == 0:
		return nil, fmt.Errorf("%s has no station's pass: add [link] to its scenario, and run it again", in.run)
	case f.options.Format == channel.Packed:
		return nil, errors.New("--link writes SigMF recordings, which cannot hold packed symbols: use --format i8")
	case outdir.IsStream(f.output) || f.log != "":
		return nil, errors.New("--link writes a folder, with a log for each pass: give -o FOLDER, and no --log")
	}
	for i, p := range passes {
		o := f.options
		o.Pass = i + 1
		c, err := channel.New(in.source, o)
		if errors.Is(err, channel.ErrNothingLeft) {
			continue
		} else if err != nil {
			return nil, fmt.Errorf("pass %d, %v: %w", o.Pass, p, err)
		}
		recordings = append(recordings, passRecording{c, fmt.Sprintf("%0*d-%s", max(3, len(fmt.Sprint(len(passes)))), o.Pass, p.Antenna)})
	}
	if len(recordings) == 0 {
		return nil, fmt.Errorf("no symbol of %s arrives during a pass: gllcds link lists the passes", in.run)
	}
	return recordings, nil
}

func (f *channelFlags) recordPasses(cmd *cobra.Command, in *channelInput) error {
	recordings, err := f.planPasses(in)
	if err != nil {
		return err
	}
	dir, err := guard(cmd).Folder(f.output, passesFolder)
	if err != nil {
		return err
	}
	defer dir.Discard()
	set, done := progress(cmd, "channel", int64(len(recordings)))
	defer done()
	var finished atomic.Int64
	group, ctx := errgroup.WithContext(cmd.Context())
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, r := range recordings {
		group.Go(func() error {
			defer func() { set(finished.Add(1)) }()
			dataName, metaName := sigmf.Names(r.name)
			return withFile(dir, dataName, func(data io.Writer) error {
				return withFile(dir, metaName, func(meta io.Writer) error {
					log, err := r.Record(ctx, data, meta, io.NewSectionReader(in.file, 0, (in.source.Symbols+7)/8))
					if err != nil {
						return err
					}
					return withFile(dir, r.name+channel.LogSuffix, log.Write)
				})
			})
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if err := finishPasses(dir, in.run); err != nil {
		return err
	}
	done()
	var size int64
	for _, file := range dir.Files() {
		size += file.Bytes
	}
	fmt.Fprintf(cmd.OutOrStdout(), "wrote %s to %s, %.1f MB in all\n", phrase.Count(len(recordings), "recording"), f.output, float64(size)/1e6)
	if idle := len(in.source.Passes()) - len(recordings); idle > 0 {
		fmt.Fprintf(cmd.OutOrStdout(), "no symbol arrives in %d of the %d passes\n", idle, idle+len(recordings))
	}
	return nil
}

func withFile(dir *outdir.Dir, name string, write func(io.Writer) error) error {
	file, err := dir.Create(name)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}

// finishPasses adds the run's manifest, from which decode learns what a station knows from the uplink, and the marker.
func finishPasses(dir *outdir.Dir, run string) error {
	text, err := os.ReadFile(filepath.Join(run, manifest.Name))
	if err == nil {
		err = dir.WriteFile(manifest.Name, text)
	}
	if err != nil {
		return err
	}
	marker := struct {
		Generator     string                   `json:"generator"`
		FormatVersion int                      `json:"format_version"`
		Files         map[string]manifest.File `json:"files"`
	}{manifest.Generator, 1, dir.Files()}
	if err := withFile(dir, passesFolder.Marker, func(w io.Writer) error { return json.NewEncoder(w).Encode(marker) }); err != nil {
		return err
	}
	return dir.Commit()
}
