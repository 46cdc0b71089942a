package boxpairs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestChangesAreTheDifferenceOfThePairs(t *testing.T) {
	before := indexOf(t, scatter(3, 80, 2, 14))
	edit := Edit{IDs: []uint32{4, 80}, Boxes: scatter(4, 2, 2, 14), Removed: []uint32{9}}
	after := must(before.Update(t.Context(), edit, &Options{BackgroundMerge: true}))
	for _, window := range [][]float64{nil, {0, 0, 12, 12}} {
		onlyIn := func(one, other *Index) []Pair {
			lacks := must(other.Query(window))
			return slices.DeleteFunc(sorted(must(one.Query(window))), func(p Pair) bool { return slices.Contains(lacks, p) })
		}
		changes := must(before.Changes(after, window))
		same(t, "begun", changes.Begun, onlyIn(after, before))
		same(t, "ended", changes.Ended, onlyIn(before, after))
		if len(changes.Begun) == 0 || len(changes.Ended) == 0 {
			t.Error("the edit tests nothing")
		}
	}
	if must(after.MemoryBeyond(before)) == 0 || must(after.MemoryBeyond(after)) != 0 {
		t.Error("wrong memory beyond")
	}
	after.Close()
	wantError(t, errOf(before.Changes(after, nil)), ErrClosed, "Close")
}

// Each version has its own area, and every reader makes two calls that must see the same version.
func TestReadersHoldAVersionWhileWritersReplaceIt(t *testing.T) {
	const writers, edits = 2, 150
	first := [][]byte{rectangle(0, 0, 1000, 1), rectangle(0, 0, 1, 1)}
	latest := NewLatest(must(BuildShapes(t.Context(), first, ShapeRule{}, nil)))
	read := func() (area, east float64) {
		index := must(latest.Acquire())
		defer index.Close()
		return must(index.Areas(t.Context(), must(index.Query(nil)), nil))[0], must(index.Box(SetA, 1))[2]
	}
	widen := func(current *ShapeIndex) (*ShapeIndex, error) {
		wider := rectangle(0, 0, must(current.Box(SetA, 1))[2]+1, 1)
		return current.Update(t.Context(), ShapeEdit{IDs: []uint32{1}, Shapes: [][]byte{wider}}, nil)
	}

	var writing atomic.Int32
	writing.Store(writers)
	var group sync.WaitGroup
	for worker := range writers + 4 {
		group.Add(1)
		go func() {
			defer group.Done()
			if worker < writers {
				defer writing.Add(-1)
				for range edits {
					must(0, latest.Update(widen))
				}
			}
			for worker >= writers && writing.Load() > 0 {
				if area, east := read(); area != east {
					t.Errorf("an area of %v from a version that ends at %v", area, east)
				}
			}
		}()
	}
	group.Wait()

	refusal := errors.New("refused")
	wantError(t, latest.Update(func(*ShapeIndex) (*ShapeIndex, error) { return nil, refusal }), refusal, "")
	if area, _ := read(); area != 1+writers*edits {
		t.Error("an update was lost:", area)
	}
	held := must(latest.Acquire())
	defer held.Close()
	must(0, errors.Join(latest.Close(), latest.Close()))
	same(t, "after Close", must(held.Query(nil)), []Pair{{0, 1}})
	wantError(t, errOf(latest.Acquire()), ErrClosed, "")
	wantError(t, latest.Update(widen), ErrClosed, "")
}

func TestContextFormsGiveTheSameAnswers(t *testing.T) {
	for _, boxes := range [][]float64{nil, scatter(1, 40, 2, 40), equal(900)} {
		index := indexOf(t, boxes)
		same(t, "pairs", must(index.QueryContext(t.Context(), nil)), must(index.Query(nil)))
		same(t, "count", []uint64{must(index.CountContext(t.Context(), nil))}, []uint64{must(index.Count(nil))})
		same(t, "counts", must(index.PairCountsContext(t.Context(), SetA, nil)), must(index.PairCounts(SetA, nil)))
		same(t, "clusters", must(index.ClustersContext(t.Context(), nil)), must(index.Clusters(nil)))
	}
}

// fading is a context that is cancelled once it has been asked a few times, and so in the middle of a call.
type fading struct {
	context.Context
	cancel func()
	looks  atomic.Int32
}

func (f *fading) Err() error {
	if f.looks.Add(1) == 3 {
		f.cancel()
	}
	return f.Context.Err()
}

func TestAContextStopsALongQuery(t *testing.T) {
	// Two crowds, since a search for clusters ends early when all boxes are in one.
	crowd := slices.Repeat([]float64{5, 5, 6, 6}, 30000)
	index := indexOf(t, slices.Concat(equal(30000), crowd))
	smaller := indexOf(t, equal(2000))
	for name, query := range map[string]func(context.Context) error{
		"Query":      func(ctx context.Context) error { return errOf(smaller.QueryContext(ctx, nil)) },
		"PairCounts": func(ctx context.Context) error { return errOf(index.PairCountsContext(ctx, SetA, nil)) },
		"Clusters":   func(ctx context.Context) error { return errOf(index.ClustersContext(ctx, nil)) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		if err := query(&fading{Context: ctx, cancel: cancel}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
		wantError(t, errOf(index.CountContext(ctx, nil)), ErrCancelled, "canceled")
		cancel()
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	index := indexOf(t, equal(2))
	bad := []float64{0, math.NaN(), 1, 1}
	for _, err := range []error{errOf(index.Query(bad)), errOf(index.Count(bad)), errOf(index.QueryBoxes(SetA, bad))} {
		wantError(t, err, ErrInvalidWindow, "NaN on axis 1")
	}
	wantError(t, errOf(Build(t.Context(), nil, 2, &Options{Margin: []float64{0, -3}})), ErrInvalidArgument, "1 is -3")
}

func TestTheLibrarySaysWhatItIs(t *testing.T) {
	number := VersionNumber()
	if fmt.Sprintf("%d.%d.%d", number/1e6, number/1e3%1e3, number%1e3) != Version() || !HasShapes() {
		t.Error(number, Version(), HasShapes())
	}
}
