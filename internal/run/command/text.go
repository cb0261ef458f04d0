package command

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// String returns the op and those of its keys that differ from their defaults, for people to read.
func (c Command) String() string {
	if u, ok := c.Op.(Uplink); ok {
		return u.String()
	}
	keys := keysOf(c.Op)
	for key, value := range keysOf(defaults[c.Op.Name()]) {
		if string(keys[key]) == string(value) {
			delete(keys, key)
		}
	}
	text := c.Op.Name()
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		text += " " + key + "=" + strings.ReplaceAll(string(keys[key]), `"`, "")
	}
	return text
}

var defaults = map[string]Op{
	"6TMCHG": ModeChange{Channel: High}, "playback": DefaultPlayback(), "opnav": DefaultNavigation(), "reset": DefaultReset(),
}

func keysOf(op Op) (keys map[string]json.RawMessage) {
	// An op is plain data, so neither step can fail.
	text, _ := json.Marshal(op)
	_ = json.Unmarshal(text, &keys)
	return keys
}
