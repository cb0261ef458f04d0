package recorder

import "github.com/gllcds/gllcds/dms"

// Progress returns how many entries of the playback table are done with, and where the last thing recorded ends.
func (r *Recorder) Progress() (entries int, end dms.Position) { return r.playing.done, r.tape.End() }
