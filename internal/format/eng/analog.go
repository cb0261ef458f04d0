package eng

import (
	"fmt"

	"github.com/gllcds/gllcds/format/layout"
)

// Milli is a physical value in thousandths of its unit.
type Milli int64

// Scale is the range that a transducer spreads over the 256 data numbers (GLL-3-280 §3.3.1).
type Scale struct {
	Unit      string
	Low, High int
}

// DN converts a value to the nearest data number. Values beyond the range give 0 or 255.
func (s Scale) DN(v Milli) uint8 {
	span := Milli(s.High-s.Low) * 1000
	return uint8(min(max(((v-Milli(s.Low)*1000)*256+span/2)/span, 0), 255))
}

// Step returns the worth of one data number.
func (s Scale) Step() float64 { return float64(s.High-s.Low) / 256 }

// Value returns what a data number stands for.
func (s Scale) Value(dn uint8) float64 { return float64(s.Low*256+int(dn)*(s.High-s.Low)) / 256 }

// The first three ranges are those of GLL-3-280 §3.3.1 and §3.3.2.
var (
	volts     = Scale{"V", 0, 3}
	standard  = Scale{"degC", -78, 100}
	protected = Scale{"degC", -102, 74}
	hot       = Scale{"degC", 0, 256}
	busVolts  = Scale{"V", 24, 36}
	amperes   = Scale{"A", 0, 20}
	motor     = Scale{"A", 0, 1}
	tank      = Scale{"bar", 0, 32}
	bottle    = Scale{"bar", 0, 256}
	sealed    = Scale{"bar", 0, 2}
)

// Scales holds the range of every analog channel, by name.
var Scales = map[string]Scale{
	"bus_voltage": busVolts, "bus_current": amperes, "cds_temp": standard, "dms_temp": standard,
	"rtg1_current": amperes, "rtg2_current": amperes, "shunt_current": amperes, "rtg1_temp": hot, "rtg2_temp": hot,
	"receiver_agc": volts, "twta_voltage": volts, "twta_temp": standard, "uso_temp": standard, "tmu_voltage": volts,
	"dms_motor_current": motor, "dms_motor_temp": standard, "dms_pressure": sealed, "dms_head_temp": standard, "dms_voltage": volts,
	"fuel_pressure": tank, "oxidizer_pressure": tank, "helium_pressure": bottle, "fuel_temp": standard, "oxidizer_temp": standard,
	"bay1_temp": standard, "bay2_temp": standard, "bay3_temp": standard, "bay4_temp": standard, "aacs_temp": standard,
	"dds_temp": protected, "epd_temp": protected, "mag_temp": protected, "pls_temp": protected, "pws_temp": protected,
	"nims_temp": protected, "ppr_temp": protected, "ssi_temp": protected, "uvs_temp": protected, "platform_temp": protected,
	"adc_zero": volts, "adc_low": volts, "adc_middle": volts, "adc_high": volts, "adc_temp": standard,
}

func sensors(names ...string) (l layout.Layout) {
	for _, name := range names {
		s := Scales[name]
		l = append(l, layout.Field{Name: name, Bits: 8, Doc: fmt.Sprintf("analog, %d to %d %s", s.Low, s.High, s.Unit)})
	}
	return l
}
