package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// channelInput is the packed symbols that channel reads.
type channelInput struct {
	reader io.Reader
	file   *os.File // nil for standard input
	source channel.Source
	name   string
	run    string // its folder, if it has one
	read   int64  // bytes
	tell   func(symbols int64)
}

func (in *channelInput) Read(p []byte) (int, error) {
	n, err := in.reader.Read(p)
	in.read += int64(n)
	in.tell(8 * in.read)
	return n, err
}

var channelCodes = []channel.Code{channel.PacketCode, channel.TDMCode, channel.NoCode}

func (f *channelFlags) open(cmd *cobra.Command, arg string) (*channelInput, error) {
	in := &channelInput{reader: cmd.InOrStdin(), name: "standard input"}
	in.source = channel.Source{Code: channel.Code(strings.ToLower(f.code)), Rate: tdm.Rate(f.rate)}
	if !slices.Contains(channelCodes, in.source.Code) {
		return nil, fmt.Errorf("--code %q is not %s", f.code, phrase.Or(channelCodes))
	}
	if f.lowRate || filepath.Base(arg) == manifest.LowRateFile {
		if cmd.Flags().Changed("code") && in.source.Code != channel.NoCode || f.link {
			return nil, errors.New("the low-rate channel has no code, and is not part of the link: leave out --code and --link")
		}
		in.source.Code = channel.NoCode
		if info, err := os.Stat(arg); err == nil && info.IsDir() {
			arg = filepath.Join(arg, manifest.LowRateFile)
		}
	}
	if cmd.Flags().Changed("rate") && f.rate == 0 {
		return nil, errors.New("--rate cannot be 0")
	}
	if arg == standardStream {
		return in, nil
	}
	info, err := os.Stat(arg)
	if err != nil {
		return nil, fmt.Errorf("%s is neither a run's folder nor a file of packed symbols: %w", arg, errors.Unwrap(err))
	}
	if in.name = arg; info.IsDir() {
		in.name = filepath.Join(arg, layer.Symbols.File())
	}
	guard(cmd).Reads(in.name)
	beside := filepath.Join(filepath.Dir(in.name), manifest.Name)
	if _, err := os.Stat(beside); info.IsDir() || err == nil && filepath.Base(arg) == layer.Symbols.File() {
		if cmd.Flags().Changed("code") || cmd.Flags().Changed("rate") {
			return nil, fmt.Errorf("--code and --rate are for symbols without a manifest, and %s gives both", beside)
		}
		in.run = filepath.Dir(in.name)
		if in.source, err = channel.OpenRun(in.run); err != nil {
			return nil, err
		}
	} else if info.Mode().IsRegular() {
		in.source.Symbols = 8 * info.Size()
	}
	in.file, err = os.Open(in.name)
	in.reader = in.file
	return in, err
}

// channelFiles names what channel writes. A name is empty if that file is not wanted.
type channelFiles struct{ data, meta, log string }

func (f *channelFlags) files() (channelFiles, error) {
	files := channelFiles{data: f.output, log: f.log}
	info, err := os.Stat(f.output)
	if err == nil && info.IsDir() {
		return files, fmt.Errorf("%s is a folder: -o names a file", f.output)
	}
	if outdir.IsStream(f.output) {
		if f.options.Format == channel.SigMF {
			return files, errors.New("a SigMF recording is two files and cannot go down a pipe: use --format f32")
		}
		return files, nil
	}
	base := f.output
	if f.options.Format == channel.SigMF || f.options.Format == channel.IQ {
		files.data, files.meta = sigmf.Names(f.output)
		base = strings.TrimSuffix(files.data, filepath.Ext(files.data))
	}
	if files.log == "" {
		files.log = base + channel.LogSuffix
	}
	return files, nil
}

func (f *channelFlags) transmit(cmd *cobra.Command, c *channel.Channel, in *channelInput) error {
	files, err := f.files()
	if err != nil {
		return err
	}
	if files.data == standardStream && isTerminal(cmd.OutOrStdout()) {
		return errBinaryToTerminal
	}
	writers := map[string]io.Writer{}
	var staged []*outdir.File
	for i, name := range []string{files.data, files.meta, files.log} {
		if name == "" {
			continue
		}
		create := guard(cmd).File
		if i > 0 && name != f.log {
			create = guard(cmd).Sidecar
		} else if i == 0 && files.meta != "" && name != f.output && len(outdir.Head(name)) > 0 && len(outdir.Head(files.meta)) == 0 {
			return fmt.Errorf("%s exists, and has no %s to show that gllcds wrote it: choose another output", name, files.meta)
		}
		file, err := create(name)
		if err != nil {
			return err
		}
		defer file.Discard()
		writers[name], staged = file, append(staged, file)
	}

	log, err := in.send(cmd, c, writers[files.data], writers[files.meta])
	if err == nil && files.log != "" {
		err = log.Write(writers[files.log])
	}
	for i := 0; i < len(staged) && err == nil; i++ {
		err = staged[i].Commit()
	}
	if err == nil {
		f.summarise(cmd, log, files)
	}
	return err
}

// send writes metadata too, unless meta is nil.
func (in *channelInput) send(cmd *cobra.Command, c *channel.Channel, data, meta io.Writer) (*channel.Log, error) {
	set, done := progress(cmd, "channel", in.source.Symbols)
	defer done()
	in.tell = set
	src := bufio.NewReaderSize(in, 64<<10)
	if _, err := src.Peek(1); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s is empty", in.name)
	} else if err != nil {
		return nil, err
	}
	// Only what has come already is judged, since a live stream may be slow. Uncoded bits can look like anything.
	if head, _ := src.Peek(src.Buffered()); in.run == "" && in.source.Code != channel.NoCode && symbol.Check(symbol.Packed, head) != nil {
		if like, ok := symbol.Sniff(head); ok && like != symbol.Packed {
			return nil, fmt.Errorf("%s looks like %s symbols, and channel reads packed ones", in.name, like)
		}
		return nil, fmt.Errorf("%s: %w", in.name, symbol.Check(symbol.Packed, head))
	}
	if meta != nil {
		return c.Record(cmd.Context(), data, meta, src)
	}
	return c.Transmit(cmd.Context(), data, src)
}

func (f *channelFlags) summarise(cmd *cobra.Command, log *channel.Log, files channelFiles) {
	for _, e := range f.options.Events {
		if e.Symbol >= log.InputSymbols && e.Kind != channel.Stop {
			logger(cmd).Warn(fmt.Sprintf("the %v did not happen: the symbols end at %d", e, log.InputSymbols))
		}
	}
	if log.Format == channel.Packed && (log.EbN0 != nil || log.EsN0 != nil) {
		logger(cmd).Warn("packed symbols are hard decisions, which cost a decoder about 2 dB: --format i8 keeps them soft")
	}
	w := cmd.OutOrStdout()
	if outdir.IsStream(files.data) || outdir.IsStream(files.log) {
		w = cmd.ErrOrStderr()
	}
	fmt.Fprintf(w, "%d symbols in, %d out as %s, with %s\n", log.InputSymbols, log.OutputSymbols, log.Format, log)
	for _, name := range []string{files.data, files.meta, files.log} {
		if name != "" && name != standardStream {
			fmt.Fprintln(w, "wrote", name)
		}
	}
}
