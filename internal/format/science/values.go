package science

import (
	"encoding/json"
	"strconv"
)

// Values is settings that change together.
type Values []Value

// Literal returns the value as JSON and TOML both write it: a number, or a choice in quotes.
func (v Value) Literal() string {
	if len(v.Setting.Choices) > 0 {
		return strconv.Quote(v.Setting.Choices[int(v.Number)])
	}
	return strconv.FormatFloat(v.Number, 'f', -1, 64)
}

// MarshalJSON writes an object of names and values.
func (vs Values) MarshalJSON() ([]byte, error) {
	object := make(map[string]json.RawMessage, len(vs))
	for _, v := range vs {
		object[v.Setting.Name] = json.RawMessage(v.Literal())
	}
	return json.Marshal(object)
}
