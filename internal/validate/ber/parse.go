package ber

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	maxDB     = 50
	maxLevels = 1000
	maxShards = 10_000
)

// Level is an Eb/N0 in thousandths of a decibel, so that steps add up exactly.
type Level int

// DB returns the level in decibels.
func (l Level) DB() float64 { return float64(l) / 1000 }

func (l Level) String() string { return strconv.FormatFloat(l.DB(), 'f', -1, 64) }

func parseLevel(text string) (Level, error) {
	db, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(math.Abs(db) <= maxDB) {
		return 0, fmt.Errorf("%q is not a number of decibels between -%d and %[2]d, such as 0.5", text, maxDB)
	}
	level := Level(math.Round(1000 * db))
	if math.Abs(level.DB()-db) > 1e-9 {
		return 0, fmt.Errorf("%q is finer than 0.001 dB", text)
	}
	return level, nil
}

// ParseLevels reads FROM:TO:STEP, or one value, in decibels.
func ParseLevels(text string) ([]Level, error) {
	var bounds []Level
	for part := range strings.SplitSeq(text, ":") {
		level, err := parseLevel(part)
		if err != nil {
			return nil, err
		}
		bounds = append(bounds, level)
	}
	if len(bounds) == 1 {
		return bounds, nil
	}
	if len(bounds) != 3 || bounds[0] > bounds[1] || bounds[2] <= 0 {
		return nil, fmt.Errorf("%q is not FROM:TO:STEP with FROM up to TO and a positive STEP, such as 0.1:0.5:0.1", text)
	}
	if n := (bounds[1]-bounds[0])/bounds[2] + 1; n > maxLevels {
		return nil, fmt.Errorf("%q has %d levels, and the limit is %d", text, int(n), maxLevels)
	}
	var levels []Level
	for level := bounds[0]; level <= bounds[1]; level += bounds[2] {
		levels = append(levels, level)
	}
	return levels, nil
}

// Shard is some of the equal parts of a measurement.
type Shard struct {
	Parts []int // from 1, ascending
	Of    int
}

// ParseShard reads 2/4, or 1+2/4 for several parts. The CSV says 2 of 4, which no spreadsheet takes for a date.
func ParseShard(text string) (s Shard, err error) {
	bad := fmt.Errorf("shard %q is not I/N with I from 1 to N, and N up to %d", text, maxShards)
	parts, of, _ := strings.Cut(strings.Replace(strings.ToLower(text), "of", "/", 1), "/")
	if s.Of, err = strconv.Atoi(strings.TrimSpace(of)); err != nil || s.Of > maxShards {
		return Shard{}, bad
	}
	for part := range strings.SplitSeq(parts, "+") {
		i, err := strconv.Atoi(strings.TrimSpace(part))
		if err != nil || i < 1 || i > s.Of || len(s.Parts) > 0 && i <= s.Parts[len(s.Parts)-1] {
			return Shard{}, bad
		}
		s.Parts = append(s.Parts, i)
	}
	return s, nil
}

// Whole reports whether no part is missing.
func (s Shard) Whole() bool { return len(s.Parts) == s.Of }

func (s Shard) String() string {
	if s.Whole() {
		return "1 of 1"
	}
	return fmt.Sprintf("%s of %d", strings.ReplaceAll(strings.Trim(fmt.Sprint(s.Parts), "[]"), " ", "+"), s.Of)
}

func (s Shard) union(other Shard) (Shard, error) {
	parts := slices.Concat(s.Parts, other.Parts)
	slices.Sort(parts)
	if n := len(parts); s.Of != other.Of || len(slices.Compact(parts)) < n {
		return s, fmt.Errorf("shards %q and %q can hold the same frames", s, other)
	}
	return Shard{parts, s.Of}, nil
}
