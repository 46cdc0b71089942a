package boxpairs

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

// longCalls are the calls that take a context, each big enough to start threads.
func longCalls(t *testing.T) map[string]func(context.Context, *Options) error {
	boxes := scatter(1, 50_000, 2, 1500)
	index, visit := indexOf(t, boxes), func([]Pair) bool { return true }
	everyBox := Edit{IDs: firstIDs(50_000), Boxes: boxes}
	edited := must(index.Update(t.Context(), Edit{Removed: []uint32{0}}, nil))
	t.Cleanup(func() { edited.Close() })
	closing := func(index *Index, err error) error {
		index.Close()
		return err
	}
	type ctx = context.Context
	return map[string]func(ctx, *Options) error{
		"Build":        func(c ctx, o *Options) error { return closing(Build(c, boxes, 2, o)) },
		"BuildBetween": func(c ctx, o *Options) error { return closing(BuildBetween(c, boxes, boxes, 2, o)) },
		"Join":         func(c ctx, o *Options) error { return Join(c, boxes, 2, nil, o, visit) },
		"JoinBetween":  func(c ctx, o *Options) error { return JoinBetween(c, boxes, boxes, 2, nil, o, visit) },
		"Update":       func(c ctx, o *Options) error { return closing(index.Update(c, everyBox, o)) },
		"Compact":      func(c ctx, o *Options) error { return closing(edited.Compact(c, o)) },
		"CountMany":    func(c ctx, o *Options) error { return errOf(index.CountMany(c, boxes, o)) },
		"QueryMany":    func(c ctx, o *Options) error { return errOf(index.QueryMany(c, boxes, o)) },
	}
}

func TestProgressRisesToOne(t *testing.T) {
	for name, call := range longCalls(t) {
		var told []float64
		must(0, call(context.Background(), &Options{Progress: func(done float64) { told = append(told, done) }}))
		if len(told) < 2 || !slices.IsSorted(told) || told[0] != 0 || told[len(told)-1] != 1 {
			t.Error(name, told)
		}
	}
}

// endsLater is a context that ends only once the library has started and asks.
type endsLater struct {
	context.Context
	asked atomic.Int32
}

func (c *endsLater) Err() error {
	if c.asked.Add(1) > 1 {
		return context.Canceled
	}
	return nil
}

func TestContextsCancel(t *testing.T) {
	for name, call := range longCalls(t) {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			told := 0
			err := call(ctx, &Options{Progress: func(float64) { told++; cancel() }})
			wantError(t, err, context.Canceled, "canceled")
			wantError(t, err, ErrCancelled, "canceled")
			same(t, "reports", []int{told}, []int{1})

			wantError(t, call(&endsLater{Context: t.Context()}, nil), context.Canceled, "canceled")
			late, cancel := context.WithDeadline(t.Context(), time.Time{})
			defer cancel()
			wantError(t, call(late, nil), context.DeadlineExceeded, "deadline")
		})
	}
}

func TestJoinRelaysEveryPairAndStops(t *testing.T) {
	var pairs []Pair
	must(0, Join(t.Context(), equal(600), 2, nil, nil, collect(&pairs)))
	same(t, "pairs", sorted(pairs), bruteForce(equal(600), nil, 2, nil, BoundaryClosed))

	calls := 0
	must(0, Join(t.Context(), equal(100_000), 2, nil, nil, func([]Pair) bool { calls++; return calls < 3 }))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Join(ctx, equal(100_000), 2, nil, nil, func([]Pair) bool { calls++; cancel(); return true })
	wantError(t, err, context.Canceled, "")
	same(t, "calls", []int{calls}, []int{4})
}

func TestCallbacksMayPanicOrExit(t *testing.T) {
	for want, leave := range map[any]func(){"boom": func() { panic("boom") }, nil: runtime.Goexit} {
		visit := func([]Pair) bool { leave(); return true }
		calls := []func(){
			func() { Join(t.Context(), equal(100_000), 2, nil, nil, visit) },
			func() { indexOf(t, equal(3)).Visit(nil, visit) },
		}
		filtered := &Options{Filter: func(Candidates) error { leave(); return nil }}
		for _, call := range filteredCalls(t) {
			calls = append(calls, func() { call(t.Context(), filtered) })
		}
		for _, call := range longCalls(t) {
			calls = append(calls, func() { call(t.Context(), &Options{Progress: func(float64) { leave() }}) })
		}
		before := runtime.NumGoroutine()
		for i, call := range calls {
			ended := make(chan any, 2)
			go func() {
				defer func() { ended <- recover() }()
				call()
				ended <- "returned"
			}()
			if got := <-ended; got != want {
				t.Errorf("call %d ended with %v", i, got)
			}
		}
		eventually(t, func() bool { return runtime.NumGoroutine() <= before })
	}
}

func eventually(t *testing.T, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if runtime.GC(); time.Now().After(end) {
			t.Fatal("it never happened")
		}
	}
}
