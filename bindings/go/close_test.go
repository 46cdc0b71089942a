package boxpairs

import (
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"
)

func TestUseAfterClose(t *testing.T) {
	closed := indexOf(t, equal(3))
	cursor := must(closed.Cursor(nil))
	must(0, cursor.Close())
	for _, x := range []*Index{closed, new(Index), nil} {
		must(0, errors.Join(x.Close(), x.Close(), cursor.Close()))
		_, _, intoErr := x.QueryInto(nil, nil)
		_, _, fillErr := cursor.Fill(nil)
		same(t, "All", slices.Collect(cursor.All()), nil)
		for _, err := range []error{
			intoErr, fillErr, cursor.Err(), errOf(x.Query(nil)), errOf(x.Count(nil)), errOf(x.Cursor(nil)),
			errOf(x.QueryBoxes(SetA, nil)), errOf(x.Extent()), errOf(x.Box(SetA, 0)), errOf(x.ToBytes()),
			errOf(x.CountMany(t.Context(), nil, nil)), errOf(x.QueryMany(t.Context(), nil, nil)),
			errOf(x.Partners(SetA, 0)), errOf(x.PairCounts(SetA, nil)), errOf(x.Clusters(nil)),
			errOf(x.Update(t.Context(), Edit{}, nil)), errOf(x.Compact(t.Context(), nil)),
			x.Save(tempPath(t, "x")), x.Visit(nil, collect(new([]Pair))),
		} {
			wantError(t, err, ErrClosed, "Close")
		}
	}
}

func TestQueriesInProgressOutliveClose(t *testing.T) {
	index, seen := indexOf(t, equal(200)), 0
	cursor := must(index.Cursor(nil))
	defer cursor.Close()
	for _, err := range index.Pairs(nil) {
		must(index.Close(), err)
		seen++
	}
	other := indexOf(t, equal(200))
	counts := must(other.CountMany(t.Context(), equal(1), &Options{Progress: func(float64) { other.Close() }}))
	same(t, "pairs", []int{seen, len(slices.Collect(cursor.All())), int(counts[0])}, []int{19900, 19900, 19900})
}

func TestALoopsBodyMayCloseItsCursor(t *testing.T) {
	index, other := indexOf(t, equal(200)), indexOf(t, scatter(1, 300, 2, 9))
	cursor := must(index.Cursor(nil))
	var got []Pair
	for pair := range cursor.All() {
		cursor.Close()
		must(other.Cursor(nil)).Close() // would be given the loop's buffer, had Close let that go
		got = append(got, pair)
	}
	same(t, "pairs", got, must(index.Query(nil))[:len(batch{})])
	wantError(t, cursor.Err(), ErrClosed, "")
}

func TestCloseRacesWithQueries(t *testing.T) {
	boxes := scatter(1, 2000, 2, 100)
	want := must(indexOf(t, boxes).Query(nil))
	for range 20 {
		index := indexOf(t, boxes)
		var workers sync.WaitGroup
		for worker := range 4 {
			workers.Add(1)
			go func() {
				defer workers.Done()
				for round := 0; ; round++ {
					pairs, err := index.Query(nil)
					if err != nil {
						wantError(t, err, ErrClosed, "")
						return
					}
					if same(t, "pairs", pairs, want); round > worker {
						index.Close()
					}
				}
			}()
		}
		workers.Wait()
	}
}

// countFrees wraps an index's handle in one that counts.
func countFrees(index *Index, frees *atomic.Int32) *Index {
	index.handle.cleanup.Stop()
	free := index.handle.free
	index.handle = newHandle(index.handle.object, func(object unsafe.Pointer) { free(object); frees.Add(1) })
	return index
}

func TestAnIndexIsFreedOnceAndLast(t *testing.T) {
	var closed, dropped atomic.Int32
	index := countFrees(must(Build(t.Context(), equal(3), 2, nil)), &closed)
	// Calls that fail must let go too.
	index.Count([]float64{0})
	index.CountMany(t.Context(), []float64{0}, nil)
	must(0, index.handle.acquire())
	index.Close()
	during := closed.Load()
	index.release()
	after := closed.Load()
	index.Close()

	countFrees(must(Build(t.Context(), equal(3), 2, nil)), &dropped)
	eventually(t, func() bool { return dropped.Load() == 1 })
	runtime.GC()
	same(t, "frees", []int32{during, after, closed.Load()}, []int32{0, 1, 1})
}
