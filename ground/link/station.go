package link

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// Antenna names a dish, such as "DSS-43".
type Antenna string

// site is an antenna with its diameter in metres, and its place in kilometres of ITRF93.
type site struct {
	name  Antenna
	dish  float64
	place vector
}

var sites = []site{
	{"DSS-14", 70, vector{-2353.621420, -4641.341472, 3677.052318}}, // Goldstone
	{"DSS-43", 70, vector{-4460.894917, 2682.361507, -3674.748152}}, // Canberra
	{"DSS-63", 70, vector{4849.092518, -360.180348, 4115.109251}},   // Madrid
	{"DSS-34", 34, vector{-4461.147093, 2682.439239, -3674.393133}}, // Canberra, like the next two
	{"DSS-42", 34, vector{-4460.981016, 2682.413525, -3674.582072}},
	{"DSS-45", 34, vector{-4460.935578, 2682.765661, -3674.380982}},
	{"Parkes", 64, vector{-4554.2327, 2816.7589, -3454.0347}},
}

// Antennas lists the antennas that are known.
func Antennas() []Antenna {
	names := make([]Antenna, len(sites))
	for i, s := range sites {
		names[i] = s.name
	}
	return names
}

// site returns nil for an unknown antenna.
func (a Antenna) site() *site {
	for i := range sites {
		if sites[i].name == a {
			return &sites[i]
		}
	}
	return nil
}

// Station is an antenna, with any others whose signals are added to its own.
type Station struct {
	Antenna Antenna   `json:"station"`
	Array   []Antenna `json:"array,omitempty"` // each counts while Jupiter is above its own mask
}

// ParseStation reads the name of an antenna, or several with plus signs, commas or spaces
// between them, such as "DSS-43+Parkes". Case does not count, and "dss 43" or "43" will do.
func ParseStation(text string) (Station, error) {
	var all []Antenna
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		switch number := strings.TrimPrefix(strings.ToUpper(word), "DSS"); {
		case number == "":
		case number == "PARKES":
			all = append(all, "Parkes")
		case unicode.IsDigit(rune(number[0])):
			all = append(all, Antenna("DSS-"+number))
		default:
			all = append(all, Antenna(word))
		}
	}
	if len(all) == 0 {
		return Station{}, unknown(Antenna(text))
	}
	s := Station{all[0], append([]Antenna(nil), all[1:]...)}
	return s, s.check()
}

func unknown(a Antenna) error {
	return fmt.Errorf("%.40q is not a known antenna (use %s)", a, phrase.Or(Antennas()))
}

func (s Station) check() error {
	if s.Antenna.site() == nil {
		return unknown(s.Antenna)
	}
	for i, a := range s.Array {
		if a.site() == nil {
			return unknown(a)
		}
		if a == s.Antenna || slices.Contains(s.Array[:i], a) {
			return fmt.Errorf("the array has %s twice", a)
		}
	}
	return nil
}

// String returns what ParseStation reads.
func (s Station) String() string {
	text := string(s.Antenna)
	for _, a := range s.Array {
		text += "+" + string(a)
	}
	return text
}
