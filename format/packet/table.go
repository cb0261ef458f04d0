package packet

import (
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/science"
)

// The sources of playback packets, from Table 28 and its footnotes.
var (
	lowRate  = from(tdm.LPW, tdm.LNR)
	withLPU  = from(tdm.LPW, tdm.LNR, tdm.LPU)
	nimsFull = from(tdm.MPW, tdm.HPW, tdm.HIM, tdm.HMA, tdm.HCA, tdm.HIS, tdm.IM4, tdm.IM8, tdm.AI8)
)

const (
	editorFID = "RTI of the first set, then n of the 1-of-n editor"
	stripFID  = "continuation flag, then collection rate"
)

// The packet types, in the order of their sections.
//
// ENG1 includes time more often at its lower rates, and EUV1 and UVS1
// also in the last packet of their eight.
var (
	ENG1 = define(Type{
		Name: "ENG1", APID: 56, Section: "3.10.5.1.1", Source: source.ENG, Class: RealTime, VCID: PriorityChannel,
		Title: "real-time engineering", Time: fullFrame, TimeEvery: 32,
		Set: eng.Subpacket, MaxSets: 4, MinSize: 356,
	})
	ENG2 = define(Type{
		Name: "ENG2", APID: 20, Section: "3.10.5.1.2", Source: source.ENG, Class: Playback, VCID: PlaybackChannel,
		Title: "engineering playback", Time: fullFrame, TimeEvery: 1,
		Set: eng.Subpacket, MaxSets: 4, Field: tdm.Engineering, From: lowRate,
	})

	AACS1 = define(Type{
		Name: "AACS1", APID: 53, Section: "3.10.5.2.1", Source: source.AACS, Class: RealTime, VCID: ScienceChannel,
		Title: "AACS real-time data", Time: fullRIM, TimeEvery: 32,
		Set: science.AACSRealTime, MaxSets: 18,
	})
	AACS2 = define(Type{
		Name: "AACS2", APID: 14, Section: "3.10.5.2.2", Source: source.AACS, Class: Playback, VCID: PlaybackChannel,
		Title: "AACS playback", Time: fullFrame, TimeEvery: 1,
		Set: science.AACSPointing, MaxSets: 40, Field: tdm.AACS, From: withLPU,
	})
	AACS3 = rice("AACS3", 37, "3.10.5.2.3", AACS2, 20)
	AACS4 = define(Type{
		Name: "AACS4", APID: 29, Section: "3.10.5.2.4", Source: source.AACS, Class: Coverage, VCID: CoverageChannel,
		Title: "AACS rate change coverage", Time: fullFrame, TimeEvery: 1,
		Set: science.AACSPointing, MaxSets: 18, Field: tdm.AACS,
	})

	DDS1 = define(Type{
		Name: "DDS1", APID: 48, Section: "3.10.5.3.1", Source: source.DDS, Class: RealTime, VCID: ScienceChannel,
		Title: "DDS real-time data", FIDBits: 4, FIDMeans: "collection rate", Time: shortFrame, TimeEvery: 8, TimeFirst: true,
		Set: science.DDS, MaxSets: 91,
	})
	DDS2 = define(Type{
		Name: "DDS2", APID: 9, Section: "3.10.5.3.2", Source: source.DDS, Class: Playback, VCID: PlaybackChannel,
		Title: "DDS playback", Time: fullFrame, TimeEvery: 8, TimeFirst: true,
		Set: science.DDS, MaxSets: 128, Field: tdm.DDS, From: lowRate,
	})
	DDS3 = define(Type{
		Name: "DDS3", APID: 25, Section: "3.10.5.3.3", Source: source.DDS, Class: Coverage, VCID: CoverageChannel,
		Title: "DDS rate change coverage", Time: fullFrame, TimeEvery: 1,
		Set: science.DDS, MaxSets: 31, Field: tdm.DDS,
	})

	EPD1 = define(Type{
		Name: "EPD1", APID: 49, Section: "3.10.5.4.1", Source: source.EPD, Class: RealTime, VCID: ScienceChannel,
		Title: "EPD real-time rates and events", FIDBits: 4, FIDMeans: "collection rate", Time: shortFrame, TimeEvery: 2,
		MinSize: 35, MaxSize: 508,
	})
	EPD2 = define(Type{
		Name: "EPD2", APID: 10, Section: "3.10.5.4.2", Source: source.EPD, Class: Playback, VCID: PlaybackChannel,
		Title: "EPD playback", Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.EPD, MaxSets: 3, Field: tdm.EPD, From: lowRate,
	})
	EPD3 = define(Type{
		Name: "EPD3", APID: 26, Section: "3.10.5.4.3", Source: source.EPD, Class: Coverage, VCID: CoverageChannel,
		Title: "EPD rate change coverage", Time: fullFrame, TimeEvery: 1,
		Set: science.EPD, MaxSets: 3, Field: tdm.EPD,
	})

	HIC1 = define(Type{
		Name: "HIC1", APID: 43, Section: "3.10.5.5.1", Source: source.HIC, Class: RealTime, VCID: ScienceChannel,
		Title: "HIC real-time data", FIDBits: 4, FIDMeans: "collection rate", Time: shortRIM, TimeEvery: 4, TimeFirst: true,
		MinSize: 94, MaxSize: 375,
	})
	HIC2 = define(Type{
		Name: "HIC2", APID: 2, Section: "3.10.5.5.2", Source: source.HIC, Class: Playback, VCID: PlaybackChannel,
		Title: "HIC playback", Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.HIC, MaxSets: 20, Field: tdm.HICEUV, From: lowRate,
	})
	HIC3 = define(Type{
		Name: "HIC3", APID: 22, Section: "3.10.5.5.3", Source: source.HIC, Class: Coverage, VCID: CoverageChannel,
		Title: "HIC rate change coverage", Time: fullFrame, TimeEvery: 1,
		Set: science.HIC, MaxSets: 18, Field: tdm.HICEUV,
	})

	EUV1 = define(Type{
		Name: "EUV1", APID: 44, Section: "3.10.5.6.1", Source: source.EUV, Class: RealTime, VCID: ScienceChannel,
		Title: "an eighth of the EUV sum", Time: fullRIM, TimeEvery: 8, TimeFirst: true,
		MinSize: 273, MaxSize: 273,
	})
	EUV2 = define(Type{
		Name: "EUV2", APID: 3, Section: "3.10.5.6.2", Source: source.EUV, Class: Playback, VCID: PlaybackChannel,
		Title: "EUV playback", Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.EUV, MaxSets: 21, Field: tdm.HICEUV, From: lowRate,
	})

	MAG1 = define(Type{
		Name: "MAG1", APID: 50, Section: "3.10.5.7.1", Source: source.MAG, Class: RealTime, VCID: ScienceChannel,
		Title: "MAG real-time data", FIDBits: 4, FIDMeans: "collection rate", Time: shortFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.MAGRealTime, MaxSets: 30,
	})
	MAG2 = define(Type{
		Name: "MAG2", APID: 12, Section: "3.10.5.7.2", Source: source.MAG, Class: Playback, VCID: PlaybackChannel,
		Title: "MAG playback", Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.MAG, MaxSets: 24, Field: tdm.MAG, From: lowRate,
	})
	MAG3 = rice("MAG3", 35, "3.10.5.7.3", MAG2, 8)
	MAG4 = define(Type{
		Name: "MAG4", APID: 27, Section: "3.10.5.7.4", Source: source.MAG, Class: Coverage, VCID: CoverageChannel,
		Title: "MAG rate change coverage", Time: fullFrame, TimeEvery: 1,
		Set: science.MAG, MaxSets: 18, Field: tdm.MAG,
	})

	NIMS1 = define(Type{
		Name: "NIMS1", APID: 46, Section: "3.10.5.8.1", Source: source.NIMS, Class: RealTime, VCID: ScienceChannel,
		Title: "NIMS real-time data", Time: fullHalf, TimeEvery: 16, TimeFirst: true,
		MinSize: 1, MaxSize: MaxData,
	})
	NIMS2 = define(Type{
		Name: "NIMS2", APID: 5, Section: "3.10.5.8.2", Source: source.NIMS, Class: Playback, VCID: PlaybackChannel,
		Title: "NIMS 11.52 kbps playback", FIDBits: 4, FIDMeans: "record rate", Time: shortRIM, HalfFrame: true, TimeFirst: true,
		MinSize: 1, MaxSize: MaxData, Field: tdm.NIMS, From: nimsFull,
	})
	NIMS3 = define(Type{
		Name: "NIMS3", APID: 6, Section: "3.10.5.8.3", Source: source.NIMS, Class: Playback, VCID: PlaybackChannel,
		Title: "NIMS 6.168 kbps playback", FIDBits: 4, FIDMeans: "record rate", Time: shortRIM, HalfFrame: true, TimeFirst: true,
		MinSize: 1, MaxSize: MaxData, Field: tdm.NIMS, From: from(tdm.LPU),
	})
	NIMS4 = define(Type{
		Name: "NIMS4", APID: 7, Section: "3.10.5.8.4", Source: source.NIMS, Class: Playback, VCID: PlaybackChannel,
		Title: "NIMS 2.592 kbps playback", FIDBits: 4, FIDMeans: "record rate", Time: shortRIM, HalfFrame: true, TimeFirst: true,
		MinSize: 1, MaxSize: MaxData, Field: tdm.NIMS, From: from(tdm.LNR),
	})
	NIMS5 = rice("NIMS5", 38, "3.10.5.8.5", NIMS2, 0)
	NIMS6 = rice("NIMS6", 39, "3.10.5.8.6", NIMS3, 0)
	NIMS7 = rice("NIMS7", 40, "3.10.5.8.7", NIMS4, 0)

	PLS1 = define(Type{
		Name: "PLS1", APID: 45, Section: "3.10.5.9.1", Source: source.PLS, Class: RealTime, VCID: ScienceChannel,
		Title: "PLS real-time data", FIDBits: 4, FIDMeans: "collection rate", Time: shortFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.PLSRealTime, MaxSets: 1,
	})
	PLS2 = define(Type{
		Name: "PLS2", APID: 4, Section: "3.10.5.9.2", Source: source.PLS, Class: Playback, VCID: PlaybackChannel,
		Title: "PLS playback", Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.PLS, MaxSets: 9, Field: tdm.PLS, From: lowRate,
	})
	PLS3 = rice("PLS3", 34, "3.10.5.9.3", PLS2, 9)
	PLS4 = define(Type{
		Name: "PLS4", APID: 24, Section: "3.10.5.9.4", Source: source.PLS, Class: Coverage, VCID: CoverageChannel,
		Title: "PLS rate change coverage", Time: fullFrame, TimeEvery: 1,
		Set: science.PLS, MaxSets: 5, Field: tdm.PLS,
	})

	PPR1 = define(Type{
		Name: "PPR1", APID: 11, Section: "3.10.5.10.1", Source: source.PPR, Class: Playback, VCID: PlaybackChannel,
		Title: "PPR playback", Time: fullFrame, TimeEvery: 32, TimeFirst: true,
		Set: science.PPR, MaxSets: 20, Field: tdm.PPR, From: withLPU,
	})
	PPR2 = rice("PPR2", 36, "3.10.5.10.2", PPR1, 20)
	PPR3 = define(Type{
		Name: "PPR3", APID: 21, Section: "3.10.5.10.3", Source: source.PPR, Class: Playback, VCID: PlaybackChannel,
		Title: "PPR burst playback", Time: fullRIM, TimeFirst: true,
		Set: science.BurstSet, MaxSets: 14, MinSize: 308, Field: tdm.BurstSet, From: from(tdm.BPT),
	})
	PPR4 = rice("PPR4", 41, "3.10.5.10.4", PPR3, 14)

	PWH1 = define(Type{
		Name: "PWH1", APID: 47, Section: "3.10.5.11.1", Source: source.PWS, Class: RealTime, VCID: FillChannel,
		Title: "PWS waveform as fill", Time: fullFrame, TimeEvery: 1,
		Set: waveform(435), MaxSets: 1,
	})
	PWH2 = define(Type{
		Name: "PWH2", APID: 15, Section: "3.10.5.11.2", Source: source.PWS, Class: Playback, VCID: PlaybackChannel,
		Title: "PWS waveform from MPW", FIDBits: 8, FIDMeans: editorFID, Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: waveform(64), MaxSets: 4, Field: tdm.PWSHigh, From: from(tdm.MPW),
	})
	PWH3 = define(Type{
		Name: "PWH3", APID: 16, Section: "3.10.5.11.3", Source: source.PWS, Class: Playback, VCID: PlaybackChannel,
		Title: "PWS waveform from MPP", FIDBits: 8, FIDMeans: editorFID, Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: waveform(160), MaxSets: 2, Field: tdm.PWSHigh, From: from(tdm.MPP),
	})
	PWH4 = define(Type{
		Name: "PWH4", APID: 17, Section: "3.10.5.11.4", Source: source.PWS, Class: Playback, VCID: PlaybackChannel,
		Title: "PWS waveform from HPW", FIDBits: 8, FIDMeans: editorFID, Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: waveform(394), MaxSets: 1, Field: tdm.PWSHigh, From: from(tdm.HPW),
	})
	PWH5 = define(Type{
		Name: "PWH5", APID: 8, Section: "3.10.5.11.5", Source: source.PWS, Class: Playback, VCID: PlaybackChannel,
		Title: "PWS waveform from LPW", FIDBits: 8, FIDMeans: editorFID, Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: waveform(216), MaxSets: 2, Field: tdm.PWSHigh, From: from(tdm.LPW),
	})

	PWL1 = define(Type{
		Name: "PWL1", APID: 51, Section: "3.10.5.12.1", Source: source.PWS, Class: RealTime, VCID: ScienceChannel,
		Title: "PWS real-time electric spectra", FIDBits: 4, FIDMeans: stripFID, Time: shortFrame, TimeEvery: 32, TimeFirst: true,
		MinSize: 1, MaxSize: MaxData, Coder: "ICT",
	})
	PWL2 = define(Type{
		Name: "PWL2", APID: 52, Section: "3.10.5.12.2", Source: source.PWS, Class: RealTime, VCID: ScienceChannel,
		Title: "PWS real-time magnetic spectra", FIDBits: 4, FIDMeans: stripFID, Time: shortFrame, TimeEvery: 32, TimeFirst: true,
		MinSize: 1, MaxSize: MaxData, Coder: "ICT",
	})
	PWL3 = define(Type{
		Name: "PWL3", APID: 13, Section: "3.10.5.12.3", Source: source.PWS, Class: Playback, VCID: PlaybackChannel,
		Title: "PWS low-rate playback", Time: fullFrame, TimeEvery: 32, TimeFirst: true,
		Set: science.PWSLow, MaxSets: 12, Field: tdm.PWSLow, From: lowRate,
	})
	PWL4 = define(Type{
		Name: "PWL4", APID: 28, Section: "3.10.5.12.4", Source: source.PWS, Class: Coverage, VCID: CoverageChannel,
		Title: "PWS rate change coverage", Time: fullFrame, TimeEvery: 1,
		Set: science.PWSLow, MaxSets: 18, Field: tdm.PWSLow,
	})

	SSI1 = define(Type{
		Name: "SSI1", APID: 30, Section: "3.10.5.13.1", Source: source.SSI, Class: Playback, VCID: PlaybackChannel,
		Title: "pictures, by ICT or lossless", FIDBits: 4, FIDMeans: "image number", Time: shortFrame, TimeEvery: 64, TimeFirst: true,
		MinSize: 1, MaxSize: MaxData, Coder: "ICT", Field: tdm.Imaging, From: from(tdm.HIM, tdm.HMA, tdm.HIS, tdm.IM8, tdm.AI8),
	})
	SSI2 = define(Type{
		Name: "SSI2", APID: 31, Section: "3.10.5.13.2", Source: source.SSI, Class: Playback, VCID: PlaybackChannel,
		Title: "one picture line, by BARC", FIDBits: 4, FIDMeans: "image number", Time: shortFrame, TimeEvery: 64, TimeFirst: true,
		MinSize: 326, MaxSize: 326, Coder: "BARC", Field: tdm.Imaging, From: from(tdm.HCA, tdm.IM4),
	})
	SSI3 = define(Type{
		Name: "SSI3", APID: 32, Section: "3.10.5.13.3", Source: source.SSI, Class: Playback, VCID: PlaybackChannel,
		Title: "picture housekeeping", FIDBits: 4, FIDMeans: "image number", Time: shortFrame, TimeEvery: 1,
		MinSize: 13, MaxSize: 15, Field: tdm.SSIStatus, From: lowRate,
	})

	OPN1 = define(Type{
		Name: "OPN1", APID: 54, Section: "3.10.5.14.1", Source: source.SSI, Class: RealTime, VCID: PriorityChannel,
		Title: "real-time limb and terminator", Time: fullFrame, TimeEvery: 1,
		MinSize: 1, MaxSize: MaxData,
	})
	OPN2 = define(Type{
		Name: "OPN2", APID: 55, Section: "3.10.5.14.2", Source: source.SSI, Class: RealTime, VCID: PriorityChannel,
		Title: "real-time star window", Time: fullFrame, TimeEvery: 1,
		MinSize: 6, MaxSize: MaxData,
	})
	OPN3 = define(Type{
		Name: "OPN3", APID: 18, Section: "3.10.5.14.3", Source: source.SSI, Class: Playback, VCID: PriorityChannel,
		Title: "limb and terminator from tape", Time: fullFrame, TimeEvery: 1,
		MinSize: 1, MaxSize: MaxData, Field: tdm.Imaging, From: from(tdm.IM8),
	})
	OPN4 = define(Type{
		Name: "OPN4", APID: 19, Section: "3.10.5.14.4", Source: source.SSI, Class: Playback, VCID: PriorityChannel,
		Title: "star window from tape", Time: fullFrame, TimeEvery: 1,
		MinSize: 6, MaxSize: MaxData, Field: tdm.Imaging, From: from(tdm.IM8),
	})

	UVS1 = define(Type{
		Name: "UVS1", APID: 42, Section: "3.10.5.15.1", Source: source.UVS, Class: RealTime, VCID: ScienceChannel,
		Title: "an eighth of the UVS sum", Time: fullRIM, TimeEvery: 8, TimeFirst: true,
		MinSize: 273, MaxSize: 273,
	})
	UVS2 = define(Type{
		Name: "UVS2", APID: 1, Section: "3.10.5.15.2", Source: source.UVS, Class: Playback, VCID: PlaybackChannel,
		Title: "UVS playback", Time: fullFrame, TimeEvery: 16, TimeFirst: true,
		Set: science.UVS, MaxSets: 5, Field: tdm.UVS, From: withLPU,
	})
	UVS3 = rice("UVS3", 33, "3.10.5.15.3", UVS2, 1)

	// FILL is its APID alone, and means that the rest of the VCDU is padding.
	FILL = define(Type{Name: "FILL", APID: 57, Section: "3.10.5.16", Class: Filler, Title: "end of the VCDU"})
)

// Types lists all 56 types.
var Types = []*Type{
	ENG1, ENG2, AACS1, AACS2, AACS3, AACS4, DDS1, DDS2, DDS3, EPD1, EPD2, EPD3, HIC1, HIC2,
	HIC3, EUV1, EUV2, MAG1, MAG2, MAG3, MAG4, NIMS1, NIMS2, NIMS3, NIMS4, NIMS5, NIMS6, NIMS7,
	PLS1, PLS2, PLS3, PLS4, PPR1, PPR2, PPR3, PPR4, PWH1, PWH2, PWH3, PWH4, PWH5, PWL1,
	PWL2, PWL3, PWL4, SSI1, SSI2, SSI3, OPN1, OPN2, OPN3, OPN4, UVS1, UVS2, UVS3, FILL,
}
