// Package ground only groups the Earth's side of gllcds.
//
// Package link says what the stations can hear, channel damages a run's symbols, receiver decodes them,
// and score judges any decoder's output. docs/library.md uses them together in a test.
package ground
