package products

import "cmp"

// underWay is how many loads a relay holds.
const underWay = 8

// relay has loads worked on by another goroutine, in order. The zero value needs only work.
type relay[T any] struct {
	work func(T) error

	todo, done chan job[T]
	lent       int
	err        error // the first that has come back
}

type job[T any] struct {
	load T
	err  error
}

// send hands a load over. In exchange it returns one that is done with, if it has one, for its memory.
func (r *relay[T]) send(load T) (spare T) {
	if r.todo == nil {
		r.todo, r.done = make(chan job[T], underWay), make(chan job[T], underWay)
		go func(todo <-chan job[T]) {
			for j := range todo {
				r.done <- job[T]{j.load, r.work(j.load)}
			}
		}(r.todo)
	}
	r.todo <- job[T]{load: load}
	if r.lent++; r.lent < underWay && len(r.done) == 0 {
		return spare
	}
	return r.receive()
}

func (r *relay[T]) receive() T {
	j := <-r.done
	r.lent, r.err = r.lent-1, cmp.Or(r.err, j.err)
	return j.load
}

// wait returns when all is done and the goroutine has been let go.
func (r *relay[T]) wait() error {
	for r.lent > 0 {
		r.receive()
	}
	if r.todo != nil {
		close(r.todo)
		r.todo = nil
	}
	return r.err
}
