package instruments

import (
	"hash/crc32"

	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/eng"
)

// A sensor is an analog measurement: its usual value, how far it drifts over some hours, and what
// a moving tape adds to it.
type sensor struct{ usual, drift, tape eng.Milli }

var sensors = map[string]sensor{
	"bus_voltage": {30_000, 60, -100}, "bus_current": {13_200, 300, 600}, "shunt_current": {3_000, 300, -600},
	"rtg1_current": {8_150, 50, 0}, "rtg2_current": {8_050, 50, 0}, "rtg1_temp": {172_000, 1500, 0}, "rtg2_temp": {169_000, 1500, 0},
	"cds_temp": {21_000, 2000, 0}, "dms_temp": {12_000, 2000, 1500},

	"receiver_agc": {1_150, 120, 0}, "twta_voltage": {2_300, 20, 0}, "tmu_voltage": {1_800, 15, 0},
	"twta_temp": {38_000, 2000, 0}, "uso_temp": {24_000, 500, 0},

	"dms_motor_current": {0, 0, 180}, "dms_motor_temp": {13_000, 2000, 4000}, "dms_head_temp": {12_000, 2000, 2000},
	"dms_pressure": {1_100, 10, 0}, "dms_voltage": {2_400, 15, -40},

	"fuel_pressure": {17_200, 200, 0}, "oxidizer_pressure": {17_600, 200, 0}, "helium_pressure": {96_000, 1000, 0},
	"fuel_temp": {22_000, 1500, 0}, "oxidizer_temp": {21_000, 1500, 0},

	"bay1_temp": {18_000, 3000, 0}, "bay2_temp": {23_000, 3000, 0}, "bay3_temp": {15_000, 3000, 0}, "bay4_temp": {20_000, 3000, 0},
	"aacs_temp": {26_000, 2000, 0},

	"dds_temp": {-8_000, 3000, 0}, "epd_temp": {-15_000, 3000, 0}, "mag_temp": {-32_000, 4000, 0},
	"pls_temp": {-4_000, 3000, 0}, "pws_temp": {-22_000, 4000, 0},
	"nims_temp": {-95_000, 2000, 0}, "ppr_temp": {-12_000, 3000, 0}, "ssi_temp": {4_000, 2000, 0},
	"uvs_temp": {-6_000, 3000, 0}, "platform_temp": {-18_000, 4000, 0},

	"adc_zero": {0, 0, 0}, "adc_low": {750, 0, 0}, "adc_middle": {1_500, 0, 0}, "adc_high": {2_250, 0, 0}, "adc_temp": {22_000, 2000, 0},
}

// reading converts the sensor's value to 8 bits, with up to half a data number of noise (GLL-3-280 §3.3.2).
func (s sensor) reading(name string) reading {
	scale, own := eng.Scales[name], synth.Key(crc32.ChecksumIEEE([]byte(name)))
	step := int64(scale.High-scale.Low) * 1000 / 256
	return func(m *moment) int64 {
		k := m.key + own
		v := s.usual + s.drift*eng.Milli(k.Wander(m.frame, 14))/synth.One + eng.Milli(k.Below(^m.frame, step)-step/2)
		if m.Moving {
			v += s.tape
		}
		return int64(scale.DN(v))
	}
}
