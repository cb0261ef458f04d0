package recording

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/files/sigmf"
)

// file is a file on disk, a pipe, or a member of an archive.
type file struct {
	name string
	open func() (io.ReadCloser, error)
}

// Set is the recordings that some paths and pipes hold.
type Set struct {
	Recordings []*Recording
	Passed     []string // files that were taken for no recording
	Size       int64    // of their files on disk, or −1 if there is a pipe
	// Progress, if set, is told how many bytes have been read since.
	Progress func(read, size int64)

	ctx      context.Context // ends all reading
	format   sample.Type
	sigmf    bool
	metadata map[string]sigmf.Metadata
	taken    map[string]bool
	closers  []io.Closer
	done     int64
}

// NewSet returns an empty Set. A format that is not empty names the type of all raw samples.
func NewSet(ctx context.Context, format string) (s *Set, err error) {
	s = &Set{ctx: ctx, sigmf: strings.EqualFold(strings.TrimSpace(format), "sigmf"), metadata: map[string]sigmf.Metadata{}, taken: map[string]bool{}}
	if format != "" && !s.sigmf {
		s.format, err = sample.Parse(format)
	}
	return s, err
}

// Close lets go of the archives.
func (s *Set) Close() {
	for _, c := range s.closers {
		_ = c.Close() // they were only read
	}
}

// AddPipe adds a stream that can be read only once.
func (s *Set) AddPipe(name string, r io.Reader) error {
	s.Size = -1
	if s.has(file{name: name}) {
		return fmt.Errorf("two inputs have the name %q", name)
	}
	in, err := unpack(name, io.NopCloser(meter{r, s}))
	if err != nil {
		return err
	}
	s.closers = append(s.closers, in)
	if next := membersOf(in.Reader); next != nil {
		return s.addFirstMember(name, next)
	}
	if s.sigmf {
		return fmt.Errorf("a SigMF recording is two files, so it cannot come from %s: send its archive, or give the format of its samples", name)
	}
	s.add(file{name, func() (io.ReadCloser, error) { return io.NopCloser(in), nil }}, sigmf.Metadata{})
	return nil
}

// AddPath adds a recording, or all those of a folder or an archive.
func (s *Set) AddPath(path string) error {
	info, err := os.Stat(path)
	folder := filepath.Dir(path)
	if err == nil && info.IsDir() {
		folder = path
	}
	beside := func(name string) (file, bool) {
		_, err := os.Stat(name)
		return s.onDisk(name), err == nil
	}
	switch extension := extensionOf(path); {
	case folder == path && err == nil:
		entries, err := os.ReadDir(path)
		var files []file
		for _, e := range entries {
			if !e.IsDir() {
				files = append(files, s.onDisk(filepath.Join(path, e.Name())))
			}
		}
		if err != nil {
			return err
		}
		return s.addAll(path, files, 0)
	case extension == metaSuffix, extension == dataSuffix && s.format == sample.Type{}, err != nil && (extension == ".sigmf" || s.sigmf):
		return s.addSigMF(path, beside)
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		s.closers = append(s.closers, f)
		return s.AddPipe(path, f)
	}
	if _, meta := sigmf.Names(bare(path)); s.sigmf || extensionOf(path) == dataSuffix {
		if _, ok := find(meta, beside); ok && extensionOf(path) != ".sigmf" {
			return s.addSigMF(path, beside)
		}
	}
	return s.addFile(s.onDisk(path), 0)
}

func (s *Set) onDisk(path string) file {
	return file{path, func() (io.ReadCloser, error) {
		f, err := os.Open(path)
		return stored{meter{f, s}, f}, err
	}}
}

// stored is a file on disk, which an archive can seek in.
type stored struct {
	meter
	*os.File
}

func (s stored) Read(p []byte) (int, error) { return s.meter.Read(p) }

type meter struct {
	in  io.Reader
	set *Set
}

func (m meter) Read(p []byte) (int, error) {
	if err := m.set.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.in.Read(p)
	if s := m.set; s.Progress != nil {
		s.done += int64(n)
		s.Progress(s.done, s.Size)
	}
	return n, err
}

// use counts the size of a file that is read, unless it is a member of an archive.
func (s *Set) use(f file) {
	if info, err := os.Stat(f.name); err == nil && s.Size >= 0 {
		s.Size += info.Size()
	}
}

const (
	dataSuffix = ".sigmf-data"
	metaSuffix = ".sigmf-meta"
)

var (
	archives   = []string{".sigmf", ".tar", ".tgz", ".txz", ".zip"}
	containers = []string{metaSuffix, dataSuffix, ".wav", ".wave", ".rf64", ".bw64", ".raw", ".dat", ".bits", ".sym"}
	// clutter is what lies beside recordings: notes, logs, the files of a run or a decode, and those that systems hide.
	clutter = regexp.MustCompile(`(?i)^\.|\.(jsonl?|csv|txt|md|log|toml|xml|ini|html|png|jpg|pdf|db|sha256|sigmf-collection)$|^(frames|vcdus|packets|tdm|tape|low-rate|ehr)\.bin$`)
)

func extensionOf(name string) string { return strings.ToLower(filepath.Ext(bare(name))) }

// addAll adds the recordings among the files of a folder or an archive.
func (s *Set) addAll(name string, files []file, depth int) error {
	byName := map[string]file{}
	for _, f := range files {
		byName[f.name] = f
	}
	beside := func(name string) (f file, ok bool) { f, ok = byName[name]; return f, ok }
	files = slices.DeleteFunc(files, func(f file) bool { return clutter.MatchString(filepath.Base(bare(f.name))) })
	before := len(s.Recordings)
	for _, f := range files {
		if extensionOf(f.name) == metaSuffix {
			if err := s.addSigMF(f.name, beside); err != nil {
				return err
			}
		}
	}
	for _, f := range files {
		var err error
		_, typed := sample.OfPath(bare(f.name))
		switch extension := extensionOf(f.name); {
		case extension == metaSuffix, s.has(f):
		case extension == dataSuffix && s.format == sample.Type{}:
			err = s.addSigMF(f.name, beside)
		case slices.Contains(archives, extension):
			err = s.addFile(f, depth)
		case typed || slices.Contains(containers, extension) || len(files) == 1:
			s.add(f, sigmf.Metadata{})
		default:
			s.Passed = append(s.Passed, f.name)
		}
		if err != nil {
			return err
		}
	}
	if len(s.Recordings) == before && !slices.ContainsFunc(files, s.has) {
		return fmt.Errorf("%s holds no file that is named like a recording, such as pass.sigmf-meta, pass.wav or pass.f32", name)
	}
	return nil
}

func (s *Set) has(f file) bool {
	return s.taken[filepath.Clean(f.name)]
}

// find looks for a file, which may have been compressed.
func find(name string, beside func(string) (file, bool)) (file, bool) {
	f, ok := beside(name)
	for _, c := range compressions {
		if !ok {
			f, ok = beside(name + c.extension)
		}
	}
	return f, ok
}

// addSigMF adds the recording that either of its files names.
func (s *Set) addSigMF(name string, beside func(string) (file, bool)) error {
	dataName, metaName := sigmf.Names(bare(name))
	switch extensionOf(name) { // whose letters may be capitals
	case metaSuffix:
		metaName = name
	case dataSuffix:
		dataName = name
	}
	meta, ok := find(metaName, beside)
	if !ok {
		return fmt.Errorf("%s: the SigMF metadata, %s, is missing", name, metaName)
	}
	m, ok := s.metadata[meta.name]
	if !ok {
		in, err := meta.open()
		if err == nil {
			m, err = s.readMetadata(meta.name, in)
		}
		if err != nil {
			return err
		}
	}
	if m.Dataset != "" {
		dataName = filepath.Join(filepath.Dir(metaName), m.Dataset)
	}
	data, ok := find(dataName, beside)
	if !ok {
		return fmt.Errorf("%s: its samples, %s: %w", name, dataName, fs.ErrNotExist)
	}
	s.add(data, m)
	return nil
}

func (s *Set) readMetadata(name string, packed io.ReadCloser) (m sigmf.Metadata, err error) {
	in, err := unpack(name, packed)
	if err != nil {
		return m, err
	}
	defer in.Close()
	if m, err = sigmf.Parse(in); err != nil {
		return m, fmt.Errorf("%s: %w", name, err)
	}
	s.metadata[name] = m
	return m, nil
}

var (
	// Gqrx names a recording by its time, frequency and sample rate. SDR#, HDSDR, SDRuno and SDR++ put the time in the name.
	gqrxName  = regexp.MustCompile(`^gqrx_(\d{8})_(\d{6})_\d+_(\d+)_fc\.raw$`)
	timedName = regexp.MustCompile(`(\d{8})[_T](\d{6})Z`)
)

func (s *Set) add(f file, m sigmf.Metadata) {
	if s.has(f) {
		return // as when a shell's * names both files of a SigMF recording
	}
	s.use(f)
	s.taken[filepath.Clean(f.name)] = true
	r := &Recording{Name: f.name, Metadata: m, file: f}
	name := filepath.Base(bare(f.name))
	if r.Type = cmp.Or(s.format, m.Type); r.Type != (sample.Type{}) {
		r.Stated = true
	} else {
		r.Type, _ = sample.OfPath(name)
	}
	date := timedName.FindStringSubmatch(name)
	if gqrx := gqrxName.FindStringSubmatch(name); gqrx != nil && m.SampleRate == 0 {
		r.SampleRate, _ = strconv.ParseFloat(gqrx[3], 64) // it is all digits
		r.Type, date = cmp.Or(r.Type, sample.Type{Kind: sample.Float, Bits: 32, Complex: true}), gqrx
	}
	if date != nil && r.Segments == nil {
		start, _ := time.Parse("20060102150405", date[1]+date[2]) // zero if it is no date
		r.Segments = []sigmf.Segment{{Time: start}}
	}
	s.Recordings = append(s.Recordings, r)
}
