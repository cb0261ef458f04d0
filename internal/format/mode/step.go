package mode

import "github.com/gllcds/gllcds/format/sclk"

// Step is the spacing of MOD91 0, 13, … 78, where modes may change (GLL-3-280 §3.5.1).
const Step = 13 * sclk.MinorFrame
