package tdm

import "slices"

// PlaybackRate is the one speed at which the tape is read (GLL-3-280 §3.7.2).
const PlaybackRate Rate = 7680

// BurstSets is how many minor frames one BPT frame gathers.
const BurstSets = 14

// ENG is the engineering frame of ELS, ESS and EHR, at the rate of EHR.
var ENG = define(Format{Name: "ENG", Section: "3.9.3", Rate: 1200, Fields: []Field{
	{Head, 96}, {Engineering, 704},
}})

// lowRate is the frame that LPW and LNR share; they differ in what fills four of its fields.
func lowRate(wide Content) []Field {
	return []Field{
		{Head, 96}, {Engineering, 704}, {UVS, 672}, {HICEUV, 96}, {SSIStatus, 96}, {PLS, 408}, {NIMSStatus, 24},
		{wide, 432}, {DDS, 16}, {Reserve, 16}, {EPD, 400},
		{wide, 432}, {EPD, 208}, {PPR, 144}, {MAG, 80},
		{wide, 432}, {MAG, 80}, {PWSLow, 160}, {AACS, 192},
		{wide, 432},
	}
}

// The formats of 7.68 kbps.
var (
	LPW = define(Format{Name: "LPW", Section: "3.9.4A", ID: 0b10011, Rate: 7680, Fields: lowRate(PWSHigh)})
	LNR = define(Format{Name: "LNR", Section: "3.9.4C", ID: 0b00011, Rate: 7680, Fields: lowRate(NIMS)})
	LPU = define(Format{Name: "LPU", Section: "3.9.4D", ID: 0b00100, Rate: 7680, Fields: []Field{
		{Head, 96}, {NIMS, 4112}, {UVS, 672}, {PPR, 144}, {AACS, 96},
	}})
	BPT = define(Format{Name: "BPT", Section: "3.9.4E", ID: 0b01000, Rate: 7680, Fields: append(
		[]Field{{Head, 96}}, slices.Repeat([]Field{{BurstSet, 144 + 32}}, BurstSets)...,
	)})
	BDT = define(Format{Name: "BDT", Section: "3.9.4F", ID: 0b01001, Rate: 7680, Fields: []Field{
		{Head, 96}, {Dump, 5024},
	}})
)

// Frames that are read but never commanded: the track markers, and LPW as Phase 1 recorded it.
var (
	EOTR      = define(Format{Name: "EOTR", Section: "3.9.4G", ID: 0x1C, Rate: 7680, Fields: []Field{{Head, 96}, {TrackFill, 5024}}})
	BOTR      = define(Format{Name: "BOTR", Section: "3.9.4H", ID: 0x1D, Rate: 7680, Fields: EOTR.Fields})
	Phase1LPW = define(Format{Name: "LPW-Phase1", Section: "3.9.4A", ID: 0x1B, Rate: 7680, Fields: lowRate(Golay)})
)

// The formats of one frame an RTI.
var (
	MPW = define(Format{Name: "MPW", Section: "3.9.5", ID: 0b10100, Rate: 28800, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 512}, {NIMS, 768}, {PWSHigh, 512}, {Filler, 32},
	}})
	MPP = define(Format{Name: "MPP", Section: "3.9.5A", ID: 0b01110, Rate: 28800, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 512}, {PWSHigh, 1280}, {Filler, 32},
	}})
	HPW = define(Format{Name: "HPW", Section: "3.9.13", ID: 0b10000, Rate: 115200, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 512}, {NIMS, 768}, {PWSHigh, 6304},
	}})
	HIM = define(Format{Name: "HIM", Section: "3.9.11", ID: 0b10001, Rate: 115200, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 512}, {NIMS, 768}, {Imaging, 6304},
	}})
	HMA = define(Format{Name: "HMA", Section: "3.9.14C", ID: 0b00110, Rate: 115200, Fields: HIM.Fields})
	HCA = define(Format{Name: "HCA", Section: "3.9.14D", ID: 0b00111, Rate: 115200, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 512}, {NIMS, 768},
		{Imaging, 2592}, {ImagingParity, 512}, {Imaging, 2592}, {ImagingParity, 512}, {Filler, 96},
	}})
	HIS = define(Format{Name: "HIS", Section: "3.9.14E", ID: 0b00101, Rate: 115200, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 512}, {NIMS, 768}, {Imaging, 3152}, {Imaging, 3152},
	}})
)

// The formats of one frame a tick.
var (
	IM4 = define(Format{Name: "IM4", Section: "3.9.17", ID: 0b11001, Rate: 403200, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 64}, {NIMS, 96}, {Imaging, 2592}, {ImagingParity, 512},
	}})
	IM8 = define(Format{Name: "IM8", Section: "3.9.15", ID: 0b10110, Rate: 806400, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 64}, {NIMS, 96}, {Filler, 64}, {Imaging, 6400},
	}})
	AI8 = define(Format{Name: "AI8", Section: "3.9.15A", ID: 0b10111, Rate: 806400, Fields: []Field{
		{Head, 96}, {EmbeddedLPW, 64}, {NIMS, 96}, {Filler, 64}, {Imaging, 3200}, {Imaging, 3200},
	}})
)

// Recordable lists the fifteen formats of GLL-3-280 Table 1A.
var Recordable = []*Format{BDT, LPW, LNR, LPU, BPT, MPW, MPP, HPW, HIM, HMA, HCA, HIS, IM4, IM8, AI8}

// Formats lists every frame that can be read.
var Formats = slices.Concat([]*Format{ENG}, Recordable, []*Format{EOTR, BOTR, Phase1LPW})

var byRecordID = func() (table [32]*Format) {
	for _, f := range Formats {
		table[f.ID] = f
	}
	return table
}()
