// Package parallel spreads work over cores without changing its result.
package parallel

import (
	"iter"
	"sync"
)

// Map applies a function to each input on up to jobs goroutines and yields the
// results in input order. newWorker is called once for each goroutine, so the
// function that it returns may keep buffers. Only a few inputs for each job are
// in flight, so memory does not grow with their number.
//
// An input's error is passed on in place of its result. Map goes on after an
// error for as long as the caller does.
func Map[In, Out any](inputs iter.Seq2[In, error], jobs int, newWorker func() func(In) (Out, error)) iter.Seq2[Out, error] {
	return func(yield func(Out, error) bool) {
		type task struct {
			in   In
			out  Out
			err  error
			done chan struct{}
		}
		jobs := max(jobs, 1)
		queue := make(chan *task, 8*jobs)
		var workers sync.WaitGroup
		for range jobs {
			work := newWorker()
			workers.Go(func() {
				for t := range queue {
					if t.err == nil {
						t.out, t.err = work(t.in)
					}
					close(t.done)
				}
			})
		}
		defer workers.Wait()
		defer close(queue)

		var pending []*task
		deliver := func() bool {
			t := pending[0]
			pending[0], pending = nil, pending[1:]
			<-t.done
			return yield(t.out, t.err)
		}
		for in, err := range inputs {
			t := &task{in: in, err: err, done: make(chan struct{})}
			queue <- t
			if pending = append(pending, t); len(pending) == cap(queue) && !deliver() {
				return
			}
		}
		for len(pending) > 0 && deliver() {
		}
	}
}

// Each makes a slice into input for [Map].
func Each[T any](values []T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, v := range values {
			if !yield(v, nil) {
				return
			}
		}
	}
}

// Stateless makes a function that needs no buffers into a worker for [Map].
func Stateless[In, Out any](f func(In) (Out, error)) func() func(In) (Out, error) {
	return func() func(In) (Out, error) { return f }
}
