package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// channelInput is the packed symbols that channel reads.
type channelInput struct {
	io.ReadCloser
	link channel.Link
	name string
	read int64 // bytes
	tell func(symbols int64)
}

func (in *channelInput) Read(p []byte) (int, error) {
	n, err := in.ReadCloser.Read(p)
	in.read += int64(n)
	in.tell(8 * in.read)
	return n, err
}

func (f *channelFlags) open(cmd *cobra.Command, arg string) (*channelInput, error) {
	link, err := f.plainLink(cmd)
	if err != nil {
		return nil, err
	}
	in := &channelInput{ReadCloser: io.NopCloser(cmd.InOrStdin()), link: link, name: "standard input"}
	if arg == standardStream {
		return in, nil
	}
	info, err := os.Stat(arg)
	if err != nil {
		return nil, fmt.Errorf("%s is neither a run's folder nor a file of packed symbols: %w", arg, errors.Unwrap(err))
	}
	if in.name = arg; info.IsDir() {
		in.name = filepath.Join(arg, channel.SymbolsFile)
	}
	guard(cmd).Reads(in.name)
	beside := filepath.Join(filepath.Dir(in.name), manifest.Name)
	if _, err := os.Stat(beside); info.IsDir() || err == nil && filepath.Base(arg) == channel.SymbolsFile {
		if cmd.Flags().Changed("code") || cmd.Flags().Changed("rate") {
			return nil, fmt.Errorf("--code and --rate are for symbols without a manifest, and %s gives both", beside)
		}
		if err := in.describe(beside); err != nil {
			return nil, err
		}
	} else if info.Mode().IsRegular() {
		in.link.Symbols = 8 * info.Size()
	}
	in.ReadCloser, err = os.Open(in.name)
	return in, err
}

// describe takes the link from a run's manifest.
func (in *channelInput) describe(path string) error {
	m, err := manifest.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is not a run's folder: it has no %s", filepath.Dir(path), manifest.Name)
	}
	if err != nil {
		return err
	}
	if in.link, err = channel.RunLink(m); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	info, err := os.Stat(in.name)
	if err != nil {
		return fmt.Errorf("%s is missing: if the run had --only, add symbols to it", in.name)
	}
	if want := (in.link.Symbols + 7) / 8; info.Size() != want {
		return fmt.Errorf("%s has %d bytes, but the run wrote %d", in.name, info.Size(), want)
	}
	return nil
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
		if f.options.Format == symbol.SigMF {
			return files, errors.New("a SigMF recording is two files and cannot go down a pipe: use --format f32")
		}
		return files, nil
	}
	base := f.output
	if f.options.Format == symbol.SigMF || f.options.Format == symbol.IQ {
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
	set, done := progress(cmd, "channel", in.link.Symbols)
	defer done()
	in.tell = set
	src := bufio.NewReaderSize(in, 64<<10)
	if _, err := src.Peek(1); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s is empty", in.name)
	} else if err != nil {
		return nil, err
	}
	// Only what has come already is judged, since a live stream may be slow.
	if head, _ := src.Peek(src.Buffered()); in.link.SHA256 == "" && symbol.Check(symbol.Packed, head) != nil {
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
	if log.Format == symbol.Packed && (log.EbN0 != nil || log.EsN0 != nil) {
		logger(cmd).Warn("packed symbols are hard decisions, which cost a decoder about 2 dB: --format i8 keeps them soft")
	}
	w := cmd.OutOrStdout()
	if outdir.IsStream(files.data) || outdir.IsStream(files.log) {
		w = cmd.ErrOrStderr()
	}
	fmt.Fprintf(w, "%d symbols in, %d out as %s, with %s\n", log.InputSymbols, log.OutputSymbols, log.Format, log.Summary())
	for _, name := range []string{files.data, files.meta, files.log} {
		if name != "" && name != standardStream {
			fmt.Fprintln(w, "wrote", name)
		}
	}
}
