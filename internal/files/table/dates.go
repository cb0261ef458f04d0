package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Dates reads the dates of one file, with their times of day. They are UTC unless they give an offset.
// Note must see every date before Parse reads any, since one may settle the order of day and month for all.
type Dates struct{ dayFirst, monthFirst string } // the first dates that can only be read so

var (
	timeOfDay = regexp.MustCompile(`(?i)^(.*?)(?:[\sT,_/-]+|\sat\s)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?\s*(?:([AP])\.?M\.?)?\s*(?:Z|UTC?|GMT)?\s*(?:([-+]\d\d?):?(\d\d)?)?$`)
	weekday   = regexp.MustCompile(`(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*`)
	datePart  = regexp.MustCompile(`(\d+)(?:st|nd|rd|th)?|\pL+`)
	serial    = regexp.MustCompile(`^[3-9]\d{4}(?:[.,]\d+)?$`)
	basic     = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)?)?Z?$`)
)

// readings returns what a cell means with the day before the month, and with the month before the day.
// Each is zero if there is no such date. They are the same where the form leaves no doubt.
func readings(cell string) (dayFirst, monthFirst time.Time) {
	cell = strings.Join(strings.Fields(cell), " ")
	if serial.MatchString(cell) { // a spreadsheet's count of days
		days, _ := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		t := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(math.Round(days*86400)) * time.Second)
		return t, t
	}
	if m := basic.FindStringSubmatch(cell); m != nil {
		cell = fmt.Sprintf("%s-%s-%s %02s:%02s:%02s", m[1], m[2], m[3], m[4], m[5], m[6])
	}
	date, since, ok := cutTime(cell)
	parts := datePart.FindAllStringSubmatch(weekday.ReplaceAllString(date, ""), -1)
	if !ok || len(parts) < 2 || len(parts) > 3 {
		return dayFirst, monthFirst
	}
	var p [3]string
	for i, part := range parts {
		p[i] = cmp.Or(part[1], part[0])
	}
	switch isName := func(part string) bool { return !strings.ContainsAny(part, digits) }; {
	case len(parts) == 2:
		if t, err := time.Parse("2006 002", p[0]+" "+p[1]); err == nil {
			dayFirst = t.Add(since)
		}
	case len(p[0]) == 4 && !isName(p[0]):
		dayFirst = calendar(p[0], p[1], p[2], since)
	case isName(p[0]):
		dayFirst = calendar(p[2], p[0], p[1], since)
	case isName(p[1]), strings.Count(date, ".") >= 2: // nobody puts the month first between dots
		dayFirst = calendar(p[2], p[1], p[0], since)
	default:
		return calendar(p[2], p[1], p[0], since), calendar(p[2], p[0], p[1], since)
	}
	return dayFirst, dayFirst
}

// cutTime returns a cell's date, and the time since that date's midnight in UTC.
func cutTime(cell string) (date string, since time.Duration, ok bool) {
	m := timeOfDay.FindStringSubmatch(cell)
	if m == nil {
		return cell, 0, !strings.Contains(cell, ":")
	}
	number := func(i int) time.Duration {
		n, _ := strconv.Atoi(m[i]) // 0 if it is absent
		return time.Duration(n)
	}
	hour, minute, second, offset := number(2), number(3), number(4), number(8)*time.Minute
	ok = minute < 60 && second < 60 && (hour < 24 || hour == 24 && minute+second == 0) && (m[6] == "" || hour <= 12) &&
		number(7).Abs() <= 14 && offset < time.Hour
	switch strings.ToUpper(m[6]) {
	case "A":
		hour %= 12
	case "P":
		hour = hour%12 + 12
	}
	if strings.HasPrefix(m[7], "-") {
		offset = -offset
	}
	fraction, _ := time.ParseDuration("0" + strings.Replace(m[5], ",", ".", 1) + "s")
	return strings.TrimSuffix(m[1], " at"), (hour-number(7))*time.Hour + minute*time.Minute + second*time.Second + fraction - offset, ok
}

func calendar(year, month, day string, since time.Duration) time.Time {
	for _, layout := range []string{"2006 1 2", "06 1 2", "2006 Jan 2", "06 Jan 2", "2006 January 2", "06 January 2"} {
		if t, err := time.Parse(layout, year+" "+month+" "+day); err == nil {
			return t.Add(since)
		}
	}
	return time.Time{}
}

// Note takes from a cell what it shows of the order of day and month.
func (d *Dates) Note(cell string) {
	switch dayFirst, monthFirst := readings(cell); {
	case monthFirst.IsZero() && !dayFirst.IsZero():
		d.dayFirst = cmp.Or(d.dayFirst, cell)
	case dayFirst.IsZero() && !monthFirst.IsZero():
		d.monthFirst = cmp.Or(d.monthFirst, cell)
	}
}

// Parse reads a cell.
func (d *Dates) Parse(cell string) (time.Time, error) {
	switch dayFirst, monthFirst := readings(cell); {
	case dayFirst.IsZero() && monthFirst.IsZero():
		return dayFirst, fmt.Errorf("%.40q is not a date; write one such as 1997-02-20 19:00", cell)
	case dayFirst.Equal(monthFirst):
		return dayFirst, nil
	case d.dayFirst != "" && d.monthFirst != "":
		return time.Time{}, fmt.Errorf("%.40q has the day first and %.40q the month; write dates as 1997-02-20", d.dayFirst, d.monthFirst)
	case monthFirst.IsZero() || d.dayFirst != "" && !dayFirst.IsZero():
		return dayFirst, nil
	case dayFirst.IsZero() || d.monthFirst != "":
		return monthFirst, nil
	default:
		return time.Time{}, fmt.Errorf("%.40q could be %s or %s; write it as %s or %s", cell,
			dayFirst.Format("2 January"), monthFirst.Format("2 January"), dayFirst.Format(time.DateOnly), monthFirst.Format(time.DateOnly))
	}
}
