package serve

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"sync"

	"github.com/gllcds/gllcds/scenarios"
)

// session is what every open page shows.
type session struct {
	mu      sync.Mutex
	script  Script
	state   state
	result  *result // the last good one
	player  *player
	changed chan struct{} // is closed and replaced at each change of state
}

// state is what the page hears of as it changes. page/api.js describes it from that side.
type state struct {
	Name     string    `json:"name"`
	Examples []string  `json:"examples"` // none while a file is watched
	Text     *string   `json:"text,omitempty"`
	Problems []problem `json:"problems"`
	Percent  *int      `json:"percent"`  // nil unless a run is under way
	Revision int       `json:"revision"` // of the result; 0 before the first
}

type problem struct {
	Line    int    `json:"line"` // 0 for none
	Message string `json:"message"`
}

func newSession(script Script) *session {
	script.Name = cmp.Or(script.Name, "europa-flyby")
	s := &session{script: script, changed: make(chan struct{}), state: state{Name: script.Name}}
	if script.Path == "" {
		s.state.Examples = scenarios.Names()
	}
	return s
}

// update calls change under the lock, and tells the pages if the state is then different.
func (s *session) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := s.state
	if change(); !reflect.DeepEqual(before, s.state) {
		close(s.changed)
		s.changed = make(chan struct{})
	}
}

func (s *session) sendStates(w http.ResponseWriter, r *http.Request) error {
	var known *string
	for {
		s.mu.Lock()
		now, changed := s.state, s.changed
		s.mu.Unlock()
		if now.Text == known {
			now.Text = nil // it may be megabytes
		} else {
			known = now.Text
		}
		if err := send(w, now); err != nil {
			return err
		}
		select {
		case <-changed:
		case <-r.Context().Done():
			return nil
		}
	}
}

func (s *session) openExample(_ http.ResponseWriter, r *http.Request) error {
	name, err := decode[string](r)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, ok := scenarios.Text(name); !ok || s.script.Path != "" {
		return fmt.Errorf("%q is not an example that is on offer", name)
	}
	s.script.Name = name
	return nil
}

func (s *session) latest() (*result, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.result == nil {
		return nil, errors.New("no scenario has run yet")
	}
	return s.result, nil
}

func (s *session) sendResult(w http.ResponseWriter, _ *http.Request) error {
	r, err := s.latest()
	if err != nil {
		return err
	}
	return send(w, r.shown)
}
