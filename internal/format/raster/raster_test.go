package raster

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// imageTables holds every row of Tables 17A, 20D, 20F, 20H, 22a, 22C and 24a: the clock within the RIM
// (+ for the next one), the image and the lines. Nine rows that contradict their neighbours are corrected:
// 0:1 of HMA; 26:1, 39:1 and 78:1 of HCA; 22:8, 25:4, 45:4 and 48:1 of HIS; and 87:5:0 of AI8.
var imageTables = map[*tdm.Format]string{
	tdm.HIM: `
		0:0 1 -109; 0:1 1 -108; 10:8 1 -1; 10:9 1 0; 11:0 1 1; 11:1 1 2; 90:9 1 800; +0:0 2 -109;`,
	tdm.HMA: `
		0:0 1 -54; 0:1 1 -53; 5:3 1 -1; 5:4 1 0; 5:5 1 1; 5:6 1 2; 45:3 1 399; 45:4 1 400; 45:5 2 -54; 45:6 2 -53;
		50:8 2 -1; 50:9 2 0; 51:0 2 1; 51:1 2 2; 90:8 2 399; 90:9 2 400; +0:0 3 -54;`,
	tdm.HCA: `
		0:0 0/1 200,-59; 0:1 1 -58,-57; 2:9 1 -2,-1; 3:0 1 0,1; 3:1 1 2,3; 12:9 1 198,199; 13:0 1/2 200,-59;
		13:1 2 -58,-57; 16:0 2 0,1; 16:1 2 2,3; 26:0 2/3 200,-59; 26:1 3 -58,-57; 29:0 3 0,1; 29:1 3 2,3;
		39:0 3/4 200,-59; 39:1 4 -58,-57; 42:0 4 0,1; 42:1 4 2,3; 52:0 4/5 200,-59; 52:1 5 -58,-57; 55:0 5 0,1;
		55:1 5 2,3; 65:0 5/6 200,-59; 65:1 6 -58,-57; 68:0 6 0,1; 68:1 6 2,3; 78:0 6/7 200,-59; 78:1 7 -58,-57;
		81:0 7 0,1; 81:1 7 2,3; 90:9 7 198,199; +0:0 7/8 200,-59; +0:1 8 -58,-57;`,
	tdm.HIS: `
		0:0 1 -54,-53; 0:1 1 -52,-51; 2:6 1 -2,-1; 2:7 1 0,1; 2:8 1 2,3; 22:6 1 398,399; 22:7 1/2 400,-54;
		22:8 2 -53,-52; 25:4 2 -1,0; 25:5 2 1,2; 45:4 2 399,400; 45:5 3 -54,-53; 45:6 3 -52,-51; 48:1 3 -2,-1;
		48:2 3 0,1; 48:3 3 2,3; 68:1 3 398,399; 68:2 3/4 400,-54; 68:3 4 -53,-52; 70:9 4 -1,0; 71:0 4 1,2;
		90:9 4 399,400; +0:0 5 -54,-53;`,
	tdm.IM8: `
		0:0:0 1 -239; 0:0:1 1 -238; 2:9:6 1 -1; 2:9:7 1 0; 3:0:0 1 1; 3:0:1 1 2; 12:9:6 1 799; 12:9:7 1 800;
		13:0:0 2 -239; 15:9:7 2 0; 16:0:0 2 1; 25:9:7 2 800; 26:0:0 3 -239; 28:9:7 3 0; 29:0:0 3 1; 38:9:7 3 800;
		39:0:0 4 -239; 41:9:7 4 0; 42:0:0 4 1; 51:9:7 4 800; 52:0:0 5 -239; 54:9:7 5 0; 55:0:0 5 1; 64:9:7 5 800;
		65:0:0 6 -239; 67:9:7 6 0; 68:0:0 6 1; 77:9:7 6 800; 78:0:0 7 -239; 80:9:7 7 0; 81:0:0 7 1; 90:9:7 7 800;
		+0:0:0 8 -239;`,
	tdm.AI8: `
		0:0:0 1 -159,-158; 0:0:1 1 -157,-156; 0:9:6 1 -3,-2; 0:9:7 1 -1,0; 1:0:0 1 1,2; 1:0:1 1 3,4; 3:4:6 1 397,398;
		3:4:7 1 399,400; 3:5:0 2 -159,-158; 4:5:0 2 1,2; 7:0:0 3 -159,-158; 8:0:0 3 1,2; 10:5:0 4 -159,-158;
		11:5:0 4 1,2; 14:0:0 5 -159,-158; 15:0:0 5 1,2; 18:5:0 6 1,2; 22:0:0 7 1,2; 25:5:0 8 1,2; 29:0:0 9 1,2;
		32:5:0 10 1,2; 36:0:0 11 1,2; 39:5:0 12 1,2; 43:0:0 13 1,2; 46:5:0 14 1,2; 50:0:0 15 1,2; 53:5:0 16 1,2;
		57:0:0 17 1,2; 60:5:0 18 1,2; 64:0:0 19 1,2; 67:5:0 20 1,2; 71:0:0 21 1,2; 74:5:0 22 1,2; 78:0:0 23 1,2;
		81:5:0 24 1,2; 85:0:0 25 1,2; 87:5:0 26 -159,-158; 88:4:7 26 -1,0; 88:5:0 26 1,2; 90:9:7 26 399,400;
		+0:0:0 27 -159,-158;`,
	tdm.IM4: `
		0:0:0 0 800; 0:0:1 1 -239; 2:9:7 1 -1; 3:0:0 1 0; 3:0:1 1 1; 3:0:2 1 2; 12:9:7 1 799; 13:0:0 1 800;
		13:0:1 2 -239; 16:0:0 2 0; 16:0:1 2 1; 26:0:0 2 800; 26:0:1 3 -239; 29:0:0 3 0; 29:0:1 3 1; 39:0:0 3 800;
		39:0:1 4 -239; 42:0:0 4 0; 42:0:1 4 1; 52:0:0 4 800; 52:0:1 5 -239; 55:0:0 5 0; 55:0:1 5 1; 65:0:0 5 800;
		65:0:1 6 -239; 68:0:0 6 0; 68:0:1 6 1; 78:0:0 6 800; 78:0:1 7 -239; 81:0:0 7 0; 81:0:1 7 1; 90:9:7 7 799;
		+0:0:0 7 800; +0:0:1 8 -239;`,
}

func TestImageLinesFollowTheirTables(t *testing.T) {
	for f, table := range imageTables {
		for row := range strings.SplitSeq(strings.TrimSuffix(table, ";"), ";") {
			want := strings.Fields(row)
			at := clock(t, strings.Replace("7:"+want[0], "7:+", "8:", 1))
			first := Cycle(clock(t, "7").Count(Of(f).CyclePeriod()))
			var images, lines []string
			for i := range Of(f).LinesPerFrame() {
				cycle, line := Of(f).LineAt(at, i)
				if image := fmt.Sprint(cycle - first + 1); i == 0 || image != images[0] {
					images = append(images, image)
				}
				lines = append(lines, strconv.Itoa(line))
				if line == 1 {
					require.Equal(t, at, Of(f).FirstLineTime(cycle), "%s %s", f, row)
				}
			}
			require.Equal(t, want, []string{want[0], strings.Join(images, "/"), strings.Join(lines, ",")}, f.Name)
		}
	}
}

func TestPicturesHaveTheSizesAndPaceOfTable1A(t *testing.T) {
	for f, want := range map[*tdm.Format][3]int{
		tdm.HIM: {1, 800, 788}, tdm.HMA: {2, 400, 788}, tdm.HCA: {7, 200, 800}, tdm.HIS: {4, 400, 394}, tdm.IM4: {7, 800, 800}, tdm.IM8: {7, 800, 800}, tdm.AI8: {26, 400, 400},
	} {
		require.Zero(t, sclk.RIM%Of(f).CyclePeriod(), f.Name)
		require.Equal(t, want, [3]int{int(sclk.RIM / Of(f).CyclePeriod()), Of(f).Lines, Of(f).Samples}, f.Name)
		require.Equal(t, f == tdm.HIS || f == tdm.AI8, Of(f).Summed, f.Name)
		require.Equal(t, f.Has(tdm.ImagingParity), Of(f).BARC, f.Name)
	}
}

func clock(t *testing.T, text string) sclk.Time {
	t.Helper()
	at, err := sclk.Parse(text)
	require.NoError(t, err)
	return at
}
