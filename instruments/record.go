package instruments

import (
	"errors"
	"fmt"

	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/files/vicar"
	"github.com/gllcds/gllcds/internal/format/science"
)

// absentSample is what a record holds for a detector that was not sent.
const absentSample = 1

func readRecord(path string) ([]science.NIMSHalf, error) {
	data, err := textfile.ReadBytes(path, maxFile)
	if err != nil {
		return nil, err
	}
	scans, err := parseRecord(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return scans, nil
}

// parseRecord reads a NIMS experiment data record: a VICAR file whose every line is one mirror scan,
// position by position.
func parseRecord(data []byte) ([]science.NIMSHalf, error) {
	const samples = science.NIMSPositions * science.NIMSDetectors
	if !vicar.Is(data) {
		return nil, errors.New("not a NIMS record: it does not start with a VICAR label (LBLSIZE=)")
	}
	f, err := vicar.Parse(data)
	if err != nil {
		return nil, err
	}
	if f.SampleSize != 2 || f.Samples != samples {
		return nil, fmt.Errorf("not a NIMS record: its lines have %d samples of %d bits, not %d of 16", f.Samples, 8*f.SampleSize, samples)
	}
	scans := make([]science.NIMSHalf, f.Lines)
	for n := range scans {
		scan, line := &scans[n], f.Line(n)
		for d := range scan.Samples {
			var row [science.NIMSPositions]uint16
			for p := range row {
				row[p] = f.Order.Uint16(line[2*(p*science.NIMSDetectors+d):])
				if row[p] > 1023 {
					return nil, fmt.Errorf("scan %d, detector %d: the sample %d does not fit in 10 bits", n+1, d+1, int16(row[p]))
				}
				if row[p] != absentSample {
					scan.Detectors |= science.Detector(d + 1)
				}
			}
			if scan.Detectors&science.Detector(d+1) != 0 {
				scan.Samples[d] = row
			}
		}
	}
	return scans, nil
}
