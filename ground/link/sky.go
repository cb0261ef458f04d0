package link

import (
	"math"
	"time"
)

// Lengths are in kilometres, and times in seconds.
const (
	au         = 149_597_870.7
	lightSpeed = 299_792.458
	day        = 86_400
	century    = 36_525 * day
	j2000      = 946_728_000 // as a Unix time
	degree     = math.Pi / 180

	obliquity  = 23.43928 * degree
	precession = 1.39697           // of the equinox, in degrees a century
	spin       = 360.98564736629   // of the Earth, in degrees a day
	polarRatio = 1 - 6.69437999e-3 // of the squares of the Earth's axes
)

type vector [3]float64

func (a vector) dot(b vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func (a vector) length() float64 { return math.Sqrt(a.dot(a)) }

// plus returns a + k·b.
func (a vector) plus(k float64, b vector) vector {
	return vector{a[0] + k*b[0], a[1] + k*b[1], a[2] + k*b[2]}
}

// motion is a place and a velocity.
type motion struct{ place, velocity vector }

// turned turns m from axis i towards axis j.
func (m motion) turned(i, j int, angle float64) motion {
	sin, cos := math.Sincos(angle)
	for _, v := range []*vector{&m.place, &m.velocity} {
		v[i], v[j] = v[i]*cos-v[j]*sin, v[i]*sin+v[j]*cos
	}
	return m
}

// element is a value at J2000, and its change in a century.
type element [2]float64

func (e element) at(centuries float64) float64 { return e[0] + e[1]*centuries }

// orbit holds JPL's approximate Keplerian elements for 1800 to 2050 (E. M. Standish), in AU and degrees.
type orbit struct{ axis, eccentricity, inclination, longitude, perihelion, node element }

var (
	earth = orbit{ // with the Moon
		element{1.00000261, 0.00000562}, element{0.01671123, -0.00004392}, element{-0.00001531, -0.01294668},
		element{100.46457166, 35999.37244981}, element{102.93768193, 0.32327364}, element{},
	}
	jupiter = orbit{
		element{5.20288700, -0.00011607}, element{0.04838624, -0.00013253}, element{1.30439695, -0.00183714},
		element{34.39644051, 3034.74612775}, element{14.72847983, 0.21252668}, element{100.47390909, 0.20469106},
	}
)

// at returns the motion about the Sun, in the ecliptic of J2000.
func (o *orbit) at(t float64) motion {
	a, e := o.axis.at(t)*au, o.eccentricity.at(t)
	mean := (o.longitude.at(t) - o.perihelion.at(t)) * degree
	anomaly, sin, cos := mean, 0.0, 0.0
	for range 4 { // Newton's method on Kepler's equation
		sin, cos = math.Sincos(anomaly)
		anomaly -= (anomaly - e*sin - mean) / (1 - e*cos)
	}
	b, rate := a*math.Sqrt(1-e*e), o.longitude[1]*degree/century/(1-e*cos)
	m := motion{vector{a * (cos - e), b * sin}, vector{-a * sin * rate, b * cos * rate}}
	node := o.node.at(t) * degree
	return m.turned(0, 1, o.perihelion.at(t)*degree-node).turned(1, 2, o.inclination.at(t)*degree).turned(0, 1, node)
}

// sky is Jupiter as the Earth's centre sees it: where it was when its light left.
type sky struct {
	motion         // along the axes of ITRF93
	solar  float64 // the cosine of its angle from the Sun
}

func skyAt(utc time.Time) sky {
	seconds := float64(utc.Unix()-j2000) + float64(utc.Nanosecond())/1e9
	t := seconds / century
	e, j := earth.at(t), jupiter.at(t)
	line := j.place.plus(-1, e.place)
	line = line.plus(-line.length()/lightSpeed, j.velocity)
	m := motion{line, j.velocity.plus(-1, e.velocity)}
	sidereal := 280.46061837 + spin*seconds/day
	return sky{
		m.turned(0, 1, precession*t*degree).turned(1, 2, obliquity).turned(0, 1, -sidereal*degree),
		-line.dot(e.place) / line.length() / e.place.length(),
	}
}

func (s sky) fromSun() float64 { return math.Acos(min(max(s.solar, -1), 1)) / degree }

// view is Jupiter as an antenna sees it.
type view struct {
	distance, recession float64
	sine                float64 // of the elevation
}

func (s sky) from(antenna *site) view {
	p := antenna.place
	line, up := s.place.plus(-1, p), vector{p[0], p[1], p[2] / polarRatio}
	velocity, distance := s.velocity.plus(-spin*degree/day, vector{-p[1], p[0]}), line.length()
	return view{distance, velocity.dot(line) / distance, line.dot(up) / distance / up.length()}
}

func (v view) elevation() float64 { return round(math.Asin(min(v.sine, 1))/degree, 1e4) }
