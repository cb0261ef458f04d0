package vcdu

const MaxPieces = maxPieces

func (e *Extractor) Waiting() int { return len(e.starts) + len(e.rests) }
