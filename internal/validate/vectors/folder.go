package vectors

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// The files that describe the suite and each case.
const (
	IndexName = "vectors.json"
	CaseName  = "case.json"
)

const formatVersion = 1

// Patterns match the files of a suite's folder whose index does not list them.
var Patterns = []string{"*/" + CaseName, "*/input/symbols.*", "*/input/frames.bin", "*/input/vcdus.bin",
	"*/expected/frames.bin", "*/expected/vcdus.bin", "*/expected/packets.bin", "*/expected/packets.csv"}

type description struct {
	Case
	// Optional lists the units of each expected file, from 0, that a decoder may leave out.
	Optional map[layer.Layer][]int `json:"optional"`
	// Spoiled counts the units that were sent but are not expected. A decoder may deliver them, if it has them right.
	Spoiled map[layer.Layer]int `json:"spoiled"`
}

// Write hands every file of the cases to write, by its name with slashes, and the index last.
func Write(ctx context.Context, cases []Case, formats []symbol.Format, write func(name string, data []byte) error) error {
	sums := map[string]manifest.File{}
	for _, c := range cases {
		if err := ctx.Err(); err != nil {
			return err
		}
		files, err := c.files(formats)
		if err != nil {
			return err
		}
		for name, data := range files {
			sums[c.Name+"/"+name] = manifest.File{Bytes: int64(len(data)), SHA256: fmt.Sprintf("%x", sha256.Sum256(data))}
			if err := write(c.Name+"/"+name, data); err != nil {
				return err
			}
		}
	}
	index, err := json.MarshalIndent(struct {
		Generator     string                   `json:"generator"`
		FormatVersion int                      `json:"format_version"`
		Cases         []Case                   `json:"cases"`
		Files         map[string]manifest.File `json:"files"`
	}{manifest.Generator, formatVersion, cases, sums}, "", "  ")
	if err != nil {
		return err
	}
	return write(IndexName, append(index, '\n'))
}

func (c Case) files(formats []symbol.Format) (map[string][]byte, error) {
	d := c.Build()
	files := map[string][]byte{"expected/packets.csv": d.packetTable()}
	for _, l := range d.among(Inputs) {
		for _, f := range formats {
			if l != layer.Symbols || f != symbol.Packed || !c.SoftOnly {
				files["input/"+InputName(l, f)] = d.Input(l, f)
			}
		}
	}
	about := description{c, map[layer.Layer][]int{}, map[layer.Layer]int{}}
	for _, l := range d.among(Outputs) {
		files["expected/"+l.File()] = d.Expected(l)
		about.Optional[l], about.Spoiled[l] = []int{}, 0
		for i, u := range d.sent[l] {
			switch u.need {
			case spoiled:
				about.Spoiled[l]++
			case optional:
				about.Optional[l] = append(about.Optional[l], i-about.Spoiled[l])
			default:
			}
		}
	}
	text, err := json.MarshalIndent(about, "", "  ")
	files[CaseName] = append(text, '\n')
	return files, err
}

// among leaves out TDM if the case has none.
func (d *Data) among(layers []layer.Layer) []layer.Layer {
	return slices.DeleteFunc(slices.Clone(layers), func(l layer.Layer) bool { return l == layer.TDM && d.tdm.sent == nil })
}

// packetTable gives the expected packets' full times, of which their headers hold a part or nothing.
func (d *Data) packetTable() []byte {
	table := []byte("sclk,type,apid,psn,vcid,bytes\n")
	for _, p := range d.packets {
		if p.need != spoiled {
			table = fmt.Appendf(table, "%s,%s,%d,%d,%d,%d\n", p.Time.Floor(p.Type.Time.Step), p.Type, p.Type.APID, p.PSN, p.vcid, p.Len())
		}
	}
	return table
}

// Open returns the contents of the case whose folder dir is.
func Open(dir string) (*Data, error) {
	const limit = 1 << 20
	path := filepath.Join(dir, CaseName)
	text, err := textfile.Read(path, limit)
	if err != nil {
		return nil, err
	}
	var c Case
	if err := json.Unmarshal([]byte(text), &c); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	found, err := Select(c.Name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	d := found[0].Build()
	for _, l := range d.among(Outputs) {
		path := filepath.Join(dir, "expected", l.File())
		if saved, err := os.ReadFile(path); err != nil || !bytes.Equal(saved, d.Expected(l)) {
			return nil, fmt.Errorf("%s is not as this gllcds writes it: run gllcds vectors again", path)
		}
	}
	return d, nil
}
