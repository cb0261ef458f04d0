// Package channel turns clean symbols into what a receiver delivers: noisy, faded,
// slipped and quantised, or modulated onto a subcarrier. It streams, and a seed
// gives the same bytes on every CPU.
package channel
