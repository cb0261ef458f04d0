package picture

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// files is a folder's contents by name.
type files map[string]string

// readFrom saves the files and reads the one named p. Its error has the folder taken out.
func readFrom(t *testing.T, all files) (*image.Gray, string) {
	t.Helper()
	dir := t.TempDir()
	for name, contents := range all {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(contents), 0o600))
	}
	frame, err := Read(filepath.Join(dir, "p"), false)
	if err != nil {
		return nil, strings.ReplaceAll(err.Error(), dir+string(filepath.Separator), "")
	}
	return frame, ""
}

func vicarFile(items, body string) string { return fmt.Sprintf("%-200s%s", "LBLSIZE=200 "+items, body) }

func pngFile(picture image.Image) string {
	var b bytes.Buffer
	if err := png.Encode(&b, picture); err != nil {
		panic(err)
	}
	return b.String()
}

func pdsFile(top, object string) string {
	return "PDS_VERSION_ID = PDS3\r\n" + top + "\r\nOBJECT = IMAGE\r\n" + object + "\r\nEND_OBJECT = IMAGE\r\nEND\r\n"
}

const (
	vicarSize = "NL=2 NS=3 RECSIZE=3 "
	pdsSize   = "LINES = 2\r\nLINE_SAMPLES = 3\r\nSAMPLE_BITS = 8\r\n"
)

func colours(picture interface {
	image.Image
	Set(x, y int, c color.Color)
}) string {
	for i, c := range []byte("abcdef") {
		picture.Set(i%3, i/3, color.Gray{Y: c})
	}
	return pngFile(picture)
}

// forms holds the picture "abc" over "def" in every form that can be read, in the file "p".
var forms = map[string]files{
	"VICAR": {"p": vicarFile(vicarSize, "abcdef")},
	"VICAR with header records, prefixes, history and a trailing label": {"p": vicarFile(
		"FORMAT='BYTE' EOL=1 RECSIZE=6 NL=2 NS=3 NB=1 NBB=2 NLB=1 BLTYPE='it''s NL=7' TASK='COPY' NL=9",
		"header..abc...def.LBLSIZE=12  ")},
	"raw PGM":                               {"p": "P5\n3 2\n255\nabcdef"},
	"raw PGM from Windows":                  {"p": "P5\r\n# a note\r\n3 2\r\n255\r\nabcdef"},
	"plain PGM":                             {"p": "P2 3 2#size\n255 97 98 99\r\n100\t101 102"},
	"plain PGM, edited in Notepad":          {"p": "\uFEFFP2 3 2 255 97 98 99 100 101 102"},
	"grey PNG":                              {"p": colours(image.NewGray(image.Rect(0, 0, 3, 2)))},
	"colour PNG":                            {"p": colours(image.NewNRGBA(image.Rect(0, 0, 3, 2)))},
	"TIFF":                                  {"p": tiffFile("abcdef", 256, 3, 257, 2, 258, 8, 262, 1)},
	"TIFF, grey with alpha and a predictor": {"p": tiffFile("a\xFF\x01\x00\x01\x00d\xFF\x01\x00\x01\x00", 256, 3, 257, 2, 258, 8, 262, 1, 277, 2, 317, 2, 338, 2)},
	"TIFF, lying on its side":               {"p": tiffFile("cfbead", 256, 2, 257, 3, 258, 8, 262, 1, 274, 6)},
	"PDS3, attached":                        {"p": fmt.Sprintf("%-300s", pdsFile("RECORD_BYTES = 100\r\n^IMAGE = 4", pdsSize)) + "abcdef"},
	"PDS3, by bytes":                        {"p": fmt.Sprintf("%-300s", pdsFile("^IMAGE = 302 <BYTES>", pdsSize)) + "\x00abcdef"},
	"PDS3, detached":                        {"p": pdsFile(`^IMAGE = "P.IMG"`, pdsSize), "p.img": "abcdef"},
	"PDS3, given the image":                 {"p.LBL": pdsFile(`^IMAGE = "p"`, pdsSize), "p": "abcdef"},
	"PDS3 as on Galileo's volumes": {
		"p": "CCSD3ZF0000100000001NJPL3IF0PDS200000001 = SFDU_LABEL\n/* File */\nRECORD_BYTES = 6 /* bytes */\n" +
			"NOTE = \"over\nEND\nlines\"\nCUT_OUT_WINDOW = {1,\n 1}\nRATIO = N/A\n^IMAGE = (\"C.IMG\",\n 2)\n" +
			"OBJECT = TELEMETRY_TABLE\n LINES = 9\nEND_OBJECT\n" +
			"OBJECT = IMAGE\n" + pdsSize + "LINE_PREFIX_BYTES = 2\nLINE_SUFFIX_BYTES = 1 <BYTES>\nEND_OBJECT\nEND",
		"C.IMG": "header..abc...def.",
	},
	"PDS3, edited in Notepad": {"p": "\uFEFF" + strings.ToLower(pdsFile(`^IMAGE = "P.IMG"`, pdsSize)), "P.IMG": "abcdef"},
}

func TestEveryFormGivesThePictureAtTheTopLeftOfABlackFrame(t *testing.T) {
	want := make([]byte, 800*800)
	copy(want, "abc")
	copy(want[800:], "def")
	for name, all := range forms {
		frame, problem := readFrom(t, all)
		require.Empty(t, problem, name)
		require.Equal(t, image.Rect(0, 0, 800, 800), frame.Rect, name)
		require.True(t, bytes.Equal(want, frame.Pix), name)
	}
}

func TestFewerGreyLevelsAreSpreadOverEightBits(t *testing.T) {
	frame, _ := readFrom(t, files{"p": "P2 3 1 15 0 7 15"})
	require.Equal(t, []byte{0, 119, 255}, frame.Pix[:3])
	frame, _ = readFrom(t, files{"p": tiffFile("\x07\xF0\x10\x00", 256, 3, 257, 2, 258, 4, 262, 1)})
	require.Equal(t, []byte{0, 119, 255, 17}, append(frame.Pix[:3], frame.Pix[800]))
}

// The hashes are of the 800 pixels after each line's 200 prefix bytes, cut out by another program.
func TestRealGalileoPicturesAreRead(t *testing.T) {
	for name, want := range map[string]string{
		"C0532836239R.IMG":            "d2737b384eb7f660",
		"60.img":                      "3f6051e90f009861",
		"7213r.img":                   "d93264a9eac401b3",
		"s0349666200.u.vic":           "20e110253e7b3edd",
		"s0349759013.8.byt":           "4cbcd21827fe4b58",
		"test_image_lossless.udr.vic": "7a97f0996c3da251",
	} {
		frame, err := Read(testenv.Reference(t, "data/"+name), false)
		require.NoError(t, err)
		sum := sha256.Sum256(frame.Pix)
		require.Equal(t, want, hex.EncodeToString(sum[:8]), name)
	}
}

func TestWhatCannotBeReadIsRefusedWithItsCause(t *testing.T) {
	const (
		deep = "it has 16-bit pixels, and the camera's have 8; add fit = true to [instruments.ssi] to have it scaled"
		wide = "it is 801 pixels wide and 2 high, and the camera's frame is 800×800; add fit = true to [instruments.ssi] to have it shrunk"
	)
	detached := func(top, object string) string { return pdsFile(`^IMAGE = "bare"`+"\n"+top, pdsSize+object) }
	whole := forms["grey PNG"]["p"]
	for _, c := range []struct{ contents, want string }{
		{"", "the file is empty"},
		{"hello", "not a VICAR, PDS3, PNG, TIFF, JPEG or PGM picture"},
		{"\xFF\xD8\xFF\xE0", "truncated: the JPEG stops after 4 bytes"},
		{"II*\x00\x08\x00\x00\x00\x09", "truncated: the TIFF stops after 9 bytes"},
		{"GIF89a", "it is a GIF; convert it"},
		{"P5 9000 9000 255 ", "the limit is 67108864 pixels"},

		{vicarFile(vicarSize, "abcde"), "truncated: it holds 1 of its 2 lines"},
		{vicarFile(vicarSize, "")[:50], "truncated: the file has 50 bytes, and its VICAR label alone needs 200"},
		{vicarFile("FORMAT='HALF' NL=1 NS=3 RECSIZE=6", "abcdef"), deep},
		{vicarFile("NL=2 NS=801 RECSIZE=801", strings.Repeat("x", 1602)), wide},
		{vicarFile(vicarSize+"FORMAT='COMP'", "abcdef"), `format "COMP"`},
		{vicarFile(vicarSize+"NB=3", "abcdef"), "it has 3 bands"},
		{vicarFile(vicarSize+"COMPRESS='BASIC'", "abcdef"), "it is compressed"},
		{vicarFile(vicarSize+"NBB=1", "abcdef"), "NBB=1 and NS=3 do not fit in RECSIZE=3"},
		{vicarFile("NL=2 RECSIZE=3", "abcdef"), "its VICAR label has no NS"},
		{vicarFile(vicarSize+"NLB=-1", "abcdef"), `NLB="-1", which is not a number from 0`},
		{vicarFile("NL=2147483647 NS=1 NLB=2147483647 RECSIZE=2147483647", ""), "truncated"},
		{"LBLSIZE=200000 " + strings.Repeat("A=( ", 50_000), "its VICAR label has no NL"},
		{"LBLSIZE=2000000", "beyond the limit of 1048576"},

		{whole[:len(whole)-20], "truncated: the PNG stops after"},
		{whole[:20], "truncated: the PNG stops after 20 bytes"},
		{whole[:45] + "?" + whole[46:], "damaged"},
		{pngFile(image.NewGray16(image.Rect(0, 0, 3, 2))), deep},
		{pngFile(image.NewGray(image.Rect(0, 0, 801, 2))), wide},

		{"P5 3 2 255 abcde", "truncated: it holds 1 of its 2 lines"},
		{"P5 3", "truncated: the file ends in the PGM header"},
		{"P2 3 2 255 1 2 3 4", "truncated: the file ends at line 2, pixel 2"},
		{"P5 3 1 65535 abcdef", deep},
		{"P5 801 2 255 ", wide},
		{"P5 0 2 255 ", "it has no pixels"},
		{"P5 1 1 0 a", "0 as the greatest value"},
		{"P5 1 1 15 a", "97 is above the header's greatest value of 15 at line 1, pixel 1"},
		{"P2 1 1 255 1.5", `"1.5" is not a number at line 1, pixel 1`},

		{detached("", "LINES = 3"), "truncated: it holds 2 of its 3 lines"},
		{detached("", "SAMPLE_BITS = 16"), deep},
		{detached("", "LINE_SAMPLES = 801"), wide},
		{detached("", "BANDS = 3"), "it has 3 bands"},
		{detached("", "LINES = UNK"), `LINES = "UNK", which is not a whole number`},
		{detached("", "SAMPLE_TYPE = MSB_INTEGER"), "signed"},
		{detached("", "ENCODING_TYPE = HUFFMAN_FIRST_DIFFERENCE"), "it is compressed"},
		{detached(`^IMAGE = "GONE.IMG"`, ""), "its pixels are in GONE.IMG: "},
		{detached(`^IMAGE = "../bare"`, ""), "may only name a file in the label's own folder"},
		{detached(`^IMAGE = ("bare", 2)`, ""), "its PDS3 label has no RECORD_BYTES"},
		{detached(`^IMAGE = 1`, ""), "points at the label itself"},
		{detached("= 3", ""), "line 3 of its PDS3 label is not KEYWORD = VALUE"},
		{detached("", "")[:60], "truncated: its PDS3 label has no END"},
		{"PDS_VERSION_ID = PDS3\nEND", "no IMAGE object"},
	} {
		_, problem := readFrom(t, files{"p": c.contents, "bare": "abcdef"})
		require.Contains(t, problem, c.want)
		require.True(t, strings.HasPrefix(problem, "p: "), problem)
	}
	_, err := Read(filepath.Join(t.TempDir(), "gone.png"), false)
	require.ErrorIs(t, err, os.ErrNotExist)
}

func TestAFileBeyondTheLimitIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 256 MiB")
	}
	path := filepath.Join(t.TempDir(), "p")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Truncate(path, MaxFile+1))
	_, err := Read(path, true)
	require.ErrorContains(t, err, "larger than the limit of 256 MiB")
}

func fuzzFormat(f *testing.F, format string) {
	for name, all := range forms {
		if strings.Contains(name, format) {
			f.Add([]byte(all["p"]))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r := reader{len(data)%2 == 0, func(string) ([]byte, error) { return []byte("header..abc...def."), nil }}
		if picture, err := r.decode(data); err == nil {
			require.Len(t, framed(picture).Pix, Side*Side)
		} else {
			require.Less(t, len(err.Error()), 400)
		}
	})
}

func FuzzVICAR(f *testing.F) { fuzzFormat(f, "VICAR") }
func FuzzPDS(f *testing.F)   { fuzzFormat(f, "PDS3") }
func FuzzPGM(f *testing.F)   { fuzzFormat(f, "PGM") }
func FuzzPNG(f *testing.F)   { fuzzFormat(f, "PNG") }
func FuzzTIFF(f *testing.F)  { fuzzFormat(f, "TIFF") }
