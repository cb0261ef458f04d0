package series

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/table"
)

const start = sclk.Time(4_000_000 * sclk.RIM)

func read(t *testing.T, contents string) (*Series, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "b.csv")
	require.NoError(t, os.WriteFile(path, []byte(contents), 0o600))
	return Read(path)
}

const clean = "time,x,y,z\n0,1.5,-2.125,300\n182,2.5,-4.125,1200\n"

var saved = map[string]string{
	"clean":                      clean,
	"no header":                  "# a note\n0,1.5,-2.125,300\n182,2.5,-4.125,1.2e3",
	"byte-order mark and CRLF":   "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"),
	"UTF-16":                     "\xFF\xFE" + strings.Join(strings.Split(clean, ""), "\x00") + "\x00",
	"Windows-1252 and a title":   "Survol d'Io, \xE9t\xE9 1997;;;\n;;;\nTime;X;Y;Z\n0;1,5;-2,125;300\n182;2,5;-4,125;1200\n;;;\n",
	"Excel's separator line":     "sep=;\nt;bx;by;bz\n0;1.5;-2.125;300\n182;2.5;-4.125;1200\n",
	"quoted decimal commas":      "time,x,y,z\n0,\"1,5\",\"−2,125\",300\n182,\"2,5\",\"-4,125\",1200\n",
	"blanks, as numpy saves it":  "# t  Bx  By  Bz\n  0.0   1.5  -2.125  300\n182.0   2.5  -4.125 1200\n",
	"tabs, units and more":       "z_err\t Bz (nT)\tB_y [nT]\tMAG X\tTime (s)\n\t300\t-2.125\t1.5\t0\n9\t1200 \t-4.125\t+2.5\t182\n",
	"a row of units":             "time,x,y,z\ns,nT,nT,[nT]\n0,1.5,-2.125,300\n182,2.5,-4.125,1200\n",
	"a note over two lines":      "time,x,y,z,note\n0,1.5,-2.125,300,\"Io,\n\"\"wake\"\"\"\n182,2.5,-4.125,1200,5\" boom\n",
	"clock readings":             "sclk,x,y,z\n1/04000000:00:0:0,1.5,-2.125,300\n4000003.00.0.0,2.5,-4.125,1200\n",
	"clock readings with dots":   "sclk,x,y,z\n04000000.00,1.5,-2.125,300\n04000003.00,2.5,-4.125,1200\n",
	"whole RIMs":                 "Clock;x;y;z\n4000000;1,5;-2,125;300\n4000003,00;2,5;-4,125;1200\n",
	"the clock as a unit":        "time,x,y,z\nsclk,nT,nT,nT\n4000000,1.5,-2.125,300\n4000003:0,2.5,-4.125,1200\n",
	"a late header as a remark":  "0,1.5,-2.125,300\n# time,x,y,z\n182,2.5,-4.125,1200\n",
	"two files joined":           "x,y,z,t\n1.5,-2.125,300,0\n\uFEFFx,y,z,t\n2.5,-4.125,1200,182\n",
	"commas in the remark alone": "# Columns: x,y,z,t\n1.5 -2.125 300 0\n2.5 -4.125 1200 182\n",
	"a remark above the header":  "# time x y z of Io\nz,y,x,t\n300,-2.125,1.5,0\n1200,-4.125,2.5,182\n",
	"blanks before units":        "t (s)  x (nT)  y (nT)  z (nT)\n0 1.5 -2.125 300\n182 2.5 -4.125 1200\n",
	"thousands parted by commas": "t;x;y;z\n0;1.5;-2.125;300\n182;2.5;-4.125;1,200.000\n",
	"thousands parted by points": "```csv\nt;x;y;z\n0;1,5;-2,125;300\n182;2,5;-4,125;1.200,0\n```\n",
	"thousands parted by spaces": "t;x;y;z\n0;1,5;-2,125;300\n182;2,5;-4,125;1\u00A0200\n",
	"Markdown":                   "| t | x | y | z |\n|---|--:|--:|--:|\n| 0 | 1.5 | -2.125 | 300 |\n| 182 | 2.5 | -4.125 | 1200 |\n",
	"a quote that is not closed": "time,x,y,z,note\n0,1.5,-2.125,300,\"Io\n182,2.5,-4.125,1200\n",
	"a comment between the rows": "time,x,y,z\n0,1.5,-2.125,300\n# 9,9,9,9\n182,2.5,-4.125,1200\n",
}

func TestAFileAsPeopleSaveItGivesTheSameField(t *testing.T) {
	for name, contents := range saved {
		s, err := read(t, contents)
		require.NoError(t, err, name)
		for seconds, want := range map[sclk.Duration]Vector{
			-5: {1500, -2125, 300_000}, 0: {1500, -2125, 300_000}, 91: {2000, -3125, 750_000},
			182: {2500, -4125, 1_200_000}, 9999: {2500, -4125, 1_200_000},
		} {
			require.Equal(t, want, s.At(start, start.Add(seconds*sclk.Second)), "%s at %d s", name, seconds)
		}
	}
}

func TestWhatCouldBeMisreadIsRefusedWithItsLine(t *testing.T) {
	const head = "time,x,y,z\n"
	for contents, want := range map[string]string{
		"":                                                  "b.csv: the file is empty",
		head:                                                "b.csv: it has a header but no samples",
		"time,x,y\n0,1,2":                                   `b.csv:1: there is no header with the columns "time", "x", "y" and "z"`,
		"a,b,c,when\n0,1,2,3":                               "b.csv:1: there is no header",
		"NaN,1,2,3\n1,1,2,3":                                "b.csv:1: there is no header",
		"time (ms),x,y,z\n0,1,2,3":                          `b.csv:1: the column "time (ms)" must be in seconds or clock readings`,
		"time,x [µT],y,z\n0,1,2,3":                          `b.csv:1: the column "x [µT]" must be in nT`,
		"time,x,y,z,Bx\n0,1,2,3,4":                          `b.csv:1: the columns "x" and "Bx" could both be x`,
		head + "s,uT,uT,uT\n0,1,2,3":                        `b.csv:2: the column "z" must be in nT, and not in "uT"`,
		"time,sclk,x,y,z\n0,4000000:00,1,2,3":               `b.csv:1: the columns "time" and "sclk" could both be time`,
		head + "04000000.00,1,2,3":                          "could be seconds from the start of the run or a clock reading",
		"sclk (s),x,y,z\n5,1,2,3":                           "could be seconds from the start of the run or a clock reading",
		"sclk,x,y,z\n4000000.1,1,2,3":                       "could be a RIM with a fraction or with a MOD91 count",
		"seconds,x,y,z\n4000000:00:0:0,1,2,3":               "is not in seconds, as the header says",
		"0,1,2,3\n" + head + "5,1,2,3":                      "b.csv:1: this could be a row or a title",
		"0,1,2,3\n# z,y,x,time\n5,1,2,3":                    "b.csv:1: this could be a row or a title",
		"0,1,NaN,3\n# time,x,y,z\n5,1,2,3":                  `b.csv:1: y: "NaN" is not a number`,
		head + "0,1,2,3\nz,y,x,time\n5,6,7,8":               "b.csv:3: the rows could follow this header or that of line 1",
		"# epoch,z,y,x\n0,1,2,3":                            `b.csv:1: there is no header with the columns "time", "x", "y" and "z": this one lacks "time"`,
		"time,x,y,z,note\n0,1,2,3,\"\n5,1,2,3,\"\n":         "b.csv:2: line 3 could be a row, or part of the cell",
		"id,t,x,y,z\n#1,0,1,2,3":                            "b.csv:2: this could be a remark, or a row",
		"seconds,x,y,z\n0,1,2,3\nsclk,x,y,z\n4000000,1,2,3": "b.csv:3: the rows could follow this header or that of line 1",
		"0,1,2,3" + strings.Repeat("\n", 300) + "# z,y,x,t": "b.csv:1: this could be a row or a title",
		"time B total x y z q\n0 9 1 2 3 7":                 "the row has 6 cells and the table 7 columns",
		head + "#DIV/0!,1,2,3\n1,1,2,3":                     `b.csv:2: time: "#DIV/0!" is not a number`,
		head + strings.Repeat(",", 70_000):                  "b.csv:2: the line is longer than the limit",
		head + "0,1,,3":                                     "b.csv:2: the row has no y",
		head + "0,1,2,NaN":                                  `b.csv:2: z: "NaN" is not a number`,
		head + "0,0x10,2,3":                                 `b.csv:2: x: "0x10" is not a number`,
		head + "0,999999.99,2,3":                            "beyond the magnetometer's ±16384 nT",
		head + "0,1,5,2,5,3,5":                              "b.csv:2: the row has 7 cells and the table 4 columns",
		head + "0,1.520.5,2,3":                              `"1.520.5" is not a number`,
		head + "0,1,2,3\n1,\"1,520\",2,3":                   `b.csv:3: "1,520" could have decimals or thousands`,
		"t;x;y;z\n0;1.520;2;3\n1;2,5;2;3":                   `b.csv:2: "1.520" could have decimals or thousands`,
		"t;x;y;z\n0;1.5;2,5;3":                              `y: "2,5" has another decimal mark`,
		head + "5,1,2,3\n\n5,1,2,3":                         `b.csv:4: the time "5" is not after that of the row before`,
		head + "00:01:05,1,2,3":                             "write seconds from the start of the run, or a clock reading",
		head + "1997-06-26T20:36:00,1,2,3":                  "write seconds from the start of the run, or a clock reading",
		head + "867357360,1,2,3":                            "more than ten years",
		head + "4000000:91:0:0,1,2,3":                       "MOD91 must be a number from 0 to 90",
		head + "4000000:00:0:0,1,2,3\n60,1,2,3":             `b.csv:3: time: "60" is not a clock reading`,
		head + "0,1,2,3\n4000000:00:0:0,1,2,3":              "is not in seconds",
	} {
		_, err := read(t, contents)
		require.ErrorContains(t, err, want)
	}
}

func FuzzCSV(f *testing.F) {
	for _, contents := range saved {
		f.Add(contents)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s *Series
		rows, err := table.Parse("b.csv", text, columns)
		if err == nil {
			s, err = parse(rows)
		}
		if err != nil {
			var line int
			_, _ = fmt.Sscanf(err.Error(), "b.csv:%d:", &line)
			require.LessOrEqual(t, line, 1+strings.Count(text, "\n"))
			return
		}
		for i, sample := range s.samples {
			require.True(t, i == 0 || sample.at > s.samples[i-1].at)
			require.Equal(t, sample.field, s.At(0, sample.at))
			for _, b := range s.At(0, sample.at+1) {
				require.LessOrEqual(t, max(b, -b), int64(maxField*1000))
			}
		}
	})
}
