package live

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"strings"
	"time"

	"go.uber.org/zap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
)

const (
	// maxLive leaves the saved scenario well within the limits of a scenario.
	maxLive = 10_000
	// maxLine is above what ParseCommand takes, so a line that is cut here is still refused there.
	maxLine = 8 << 10
	// Commands that wait on the input are read before the clock starts, up to the first
	// pause in them. A script then gives the same run at any speed.
	scriptPause = 50 * time.Millisecond
	// A stream without a pace is over at once, so it gives a script longer to begin.
	flatOutPause = time.Second
	// lastPause is how long an ended run waits for more of a script. It cannot wait
	// for the input to end, since a job may inherit a pipe that nobody ever closes.
	lastPause = 5 * time.Second
)

// console gives the spacecraft the operator's commands, whose Line is 0.
type console struct {
	craft   *sim.Sim
	known   scenario.Scenario // with every command that has not been refused, for their names
	planned []command.Command // by time
	lines   <-chan string     // nil once the input has ended
	answers io.Writer
	log     *zap.Logger
	given   int // live commands, obeyed or not
	live    int // those obeyed
	quit    bool
	closed  bool
}

func newConsole(s *scenario.Scenario, answers io.Writer, log *zap.Logger) console {
	c := console{known: *s, answers: answers, log: log}
	c.known.Commands = slices.Clone(s.Commands)
	return c
}

// listen starts to read commands, and takes those that are waiting.
func (c *console) listen(ctx context.Context, input io.Reader, pause time.Duration) {
	if input == nil {
		return
	}
	lines := make(chan string, 64)
	go func() {
		defer close(lines)
		if err := readLines(ctx, input, lines); !errors.Is(err, io.EOF) && ctx.Err() == nil {
			c.log.Warn("no more commands can be read: " + err.Error())
		}
	}()
	c.lines = lines
	c.takeUntilPause(ctx, pause, func() bool { return c.quit })
}

// takeUntilPause answers lines until the input pauses or ends.
func (c *console) takeUntilPause(ctx context.Context, pause time.Duration, enough func() bool) {
	for n := 0; n < 2*maxLive && c.lines != nil && !enough(); n++ {
		select {
		case line, ok := <-c.lines:
			c.take(line, ok)
		case <-time.After(pause):
			return
		case <-ctx.Done():
			return
		}
	}
}

// answerTheRest refuses the lines of a script that outlasts the run.
func (c *console) answerTheRest(ctx context.Context) {
	never := func() bool { return false }
	if !c.quit {
		c.takeUntilPause(ctx, lastPause, func() bool { return c.quit })
	}
	if c.quit {
		c.takeUntilPause(ctx, scriptPause, never)
	} else if c.lines != nil && ctx.Err() == nil {
		c.log.Warn("standard input is still open, and later commands get no answer: close it, or end it with quit")
	}
}

func readLines(ctx context.Context, input io.Reader, lines chan<- string) error {
	lineEnds := runes.Map(func(r rune) rune {
		if r == '\r' {
			return '\n'
		}
		return r
	})
	r := bufio.NewReaderSize(transform.NewReader(input, transform.Chain(unicode.BOMOverride(transform.Nop), lineEnds)), maxLine)
	for {
		text, more, err := r.ReadLine()
		if err != nil {
			return err
		}
		line := string(text)
		if more {
			line = strings.Repeat("-", maxLine) // no part of it may pass for a command
		}
		select {
		case lines <- line:
		case <-ctx.Done():
			return ctx.Err()
		}
		for more && err == nil && ctx.Err() == nil {
			_, more, err = r.ReadLine()
		}
	}
}

// poll takes the lines that have come.
func (c *console) poll() {
	for range len(c.lines) {
		c.take(<-c.lines, true)
	}
}

func (c *console) answer(format string, args ...any) {
	_, _ = fmt.Fprintf(c.answers, format+"\n", args...) // the stream goes on though nobody reads these
}

// take answers a line, which is not ok if the input has ended.
func (c *console) take(line string, ok bool) {
	switch line = strings.TrimSpace(line); {
	case !ok:
		c.lines = nil
	case line == "" || line[0] == '#':
	case strings.EqualFold(line, "quit"):
		c.quit = true
		c.answer("accepted: quit")
	default:
		if err := c.give(line); err != nil {
			c.answer("refused: %v", err)
		}
	}
}

func (c *console) give(line string) error {
	if c.closed || c.quit {
		return errors.New("the run has ended")
	}
	parsed, err := seal.In[config.Scenario](c.known).ParseCommand(line, c.craft.Now())
	if err != nil {
		return err
	}
	cmd := *seal.Open(parsed)
	switch {
	case cmd.At > c.known.End():
		return fmt.Errorf("%s is after the end of the run, %s", cmd.At, c.known.End())
	case c.given == maxLive:
		return fmt.Errorf("the limit of %d live commands is reached", maxLive)
	}
	if c.given++; cmd.Name != "" {
		c.known.Commands = append(c.known.Commands, cmd)
	}
	if u, ok := cmd.Op.(command.Uplink); ok {
		c.known.Commands = append(c.known.Commands, u.Commands...)
	}
	if cmd.At == c.craft.Now() {
		c.obey(cmd)
		return nil
	}
	c.planned = slices.Insert(c.planned, sort.Search(len(c.planned), func(i int) bool { return c.planned[i].At > cmd.At }), cmd)
	c.answer("scheduled: %s %s", cmd.At, cmd)
	return nil
}

func (c *console) obeyUntil(t sclk.Time) {
	for ; len(c.planned) > 0 && c.planned[0].At <= t; c.planned = c.planned[1:] {
		c.obey(c.planned[0])
	}
}

// obey forgets a command that is refused, since that leaves no trace in the downlink.
func (c *console) obey(cmd command.Command) {
	if err := c.craft.Execute(cmd); err != nil {
		c.known.Commands = slices.DeleteFunc(c.known.Commands, func(other command.Command) bool { return cmd.Name != "" && other.Name == cmd.Name })
		c.answer("refused: %s %s: %v", cmd.At, cmd, err)
		return
	}
	c.live++
	c.answer("accepted: %s %s", cmd.At, cmd)
}

// tell logs an event. What befalls a message, or a command that nobody is waiting for, is a warning.
func (c *console) tell(e trace.Event) {
	switch {
	case e.Kind == trace.RefusalEvent && e.Line > 0:
		i := slices.IndexFunc(c.known.Commands, func(cmd command.Command) bool { return cmd.Line == e.Line && cmd.At == e.At })
		c.log.Warn(fmt.Sprintf("%s:%d: %s is refused, and left out of the saved scenario: %s", c.known.File, e.Line, c.known.Commands[i], e.Message))
	case e.Line == 0 && (e.Kind == trace.RefusalEvent || e.Rule == trace.MessageLost || e.Rule == trace.MessageRejected):
		c.log.Warn(e.Message)
	default:
		c.log.Debug(fmt.Sprintf("%s %s", e.At, e.Message))
	}
}

// close takes no more commands.
func (c *console) close() {
	c.closed = true
	for _, cmd := range c.planned {
		c.answer("refused: %s %s: the run has ended", cmd.At, cmd)
	}
	c.poll()
}

// flown returns the scenario that does what the run did. A message keeps all of its commands, since the accounts show their number and times.
func (c *console) flown(run *sim.Result) *scenario.Scenario {
	s, now := c.known, c.craft.Now()
	s.Duration, s.Commands, s.Messages = now.Sub(s.Start), slices.Clone(run.Commands), run.Messages
	for i, cmd := range s.Commands {
		s.Commands[i].Omit, s.Commands[i].Fate = cmd.Omit || cmd.Fate == command.Refused, ""
	}
	own, uplinks := s.Sequence()
	s.SetSequence(
		slices.DeleteFunc(own, func(cmd command.Command) bool { return cmd.Omit || cmd.At > now }),
		slices.DeleteFunc(uplinks, func(u command.Uplink) bool { return u.Message.At > now }))
	return &s
}
