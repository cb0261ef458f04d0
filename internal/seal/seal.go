// Package seal lets an exported type carry a value that only this module can reach.
// Every exported name is kept for ever, so the top-level packages hand each other
// their inner types this way, and those stay free to change.
package seal

// Box holds the value. An exported struct embeds it under an unexported alias.
type Box[T any] struct{ value T }

func (b *Box[T]) contents() *T { return &b.value }

// Holder is a pointer to a struct that embeds a Box.
type Holder[T any] interface{ contents() *T }

// Open returns what h holds.
func Open[T any](h Holder[T]) *T { return h.contents() }

// In returns a new S that holds value.
func In[S, T any, H interface {
	*S
	Holder[T]
}](value T) *S {
	s := new(S)
	*H(s).contents() = value
	return s
}
