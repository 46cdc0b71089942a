package boxpairs

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestEveryWayEqualsBruteForce(t *testing.T) {
	for _, dims := range []int{1, 2, 3, 5} {
		for mode := range 12 {
			options := &Options{Strategy: Strategy(mode % 3), Boundary: Boundary(mode / 3 % 2)}
			a, b := scatter(1, 400, dims, 14), []float64(nil)
			if mode >= 6 {
				b = scatter(2, 200, dims, 14)
			}
			t.Run(fmt.Sprint(dims, options.Strategy, options.Boundary, len(b)), func(t *testing.T) {
				compare(t, a, b, dims, options)
			})
		}
	}
}

func compare(t *testing.T, a, b []float64, dims int, options *Options) {
	index, err := Build(t.Context(), a, dims, options)
	if b != nil {
		index.Close()
		index, err = BuildBetween(t.Context(), a, b, dims, options)
	}
	defer must(index, err).Close()
	windows := scatter(3, 3, dims, 10)
	batch := must(index.QueryMany(t.Context(), windows, nil))
	counts := must(index.CountMany(t.Context(), windows, nil))

	for i, window := range append(slices.Collect(slices.Chunk(windows, 2*dims)), nil) {
		want := bruteForce(a, b, dims, window, options.Boundary)
		pairs := must(index.Query(window))
		same(t, "Query", sorted(pairs), want)
		same(t, "Count", []uint64{must(index.Count(window))}, []uint64{uint64(len(want))})
		if window != nil {
			same(t, "QueryMany", batch.At(i), pairs)
			same(t, "CountMany and Len", []int{int(counts[i]), batch.Len()}, []int{len(want), 3})
		}

		var visited, ranged, joined []Pair
		must(0, index.Visit(window, collect(&visited)))
		for pair, err := range index.Pairs(window) {
			ranged = append(ranged, must(pair, err))
		}
		if b == nil {
			must(0, Join(t.Context(), a, dims, window, options, collect(&joined)))
		} else {
			must(0, JoinBetween(t.Context(), a, b, dims, window, options, collect(&joined)))
		}
		cursor := must(index.Cursor(window))
		same(t, "All", slices.Collect(cursor.All()), pairs)
		must(cursor.Close(), cursor.Err())
		same(t, "Visit", visited, pairs)
		same(t, "Pairs", ranged, pairs)
		same(t, "Join", sorted(joined), want)
	}
}

func TestAppendPairsKeepsWhatIsThere(t *testing.T) {
	index := indexOf(t, equal(100))
	want := append([]Pair{{7, 7}}, must(index.Query(nil))...)
	for _, room := range []int{0, 5, 2047, 2048, 4949, 4950, 9000} {
		same(t, fmt.Sprint(room), must(index.AppendPairs(append(make([]Pair, 0, 1+room), want[0]), nil)), want)
	}
	kept, err := index.AppendPairs(want, []float64{1, 1, 0, 0})
	wantError(t, err, ErrInvalidWindow, "window")
	same(t, "after a failure", kept, want)
}

func TestAnswersOfEveryLengthAreWholeAndTheCallersOwn(t *testing.T) {
	for _, count := range []int{1, 2047, 2048, 2049, 4096, 70_000} {
		index := must(BuildBetween(t.Context(), equal(1), equal(count), 2, nil))
		want := make([]Pair, count)
		index.QueryInto(want, nil)
		got := must(index.Query(nil))
		clear(must(index.Query(nil)))
		same(t, fmt.Sprint(count), got, want)
		index.Close()
	}
}

func TestALoopsBodyMayUseItsCursor(t *testing.T) {
	index := indexOf(t, equal(150))
	for _, room := range []int{1, 2047, 2048, 3000} {
		cursor, pairs := must(index.Cursor(nil)), make([]Pair, room)
		var got []Pair
		for pair := range cursor.All() {
			written, _, err := cursor.Fill(pairs)
			got = append(append(got, pair), pairs[:must(written, err)]...)
			for inner := range cursor.All() {
				if got = append(got, inner); len(got)%room == 0 {
					break
				}
			}
		}
		same(t, fmt.Sprint(room), got, must(index.Query(nil)))
		cursor.Close()
	}
}

func TestQueriesIntoRoomDoNotAllocate(t *testing.T) {
	index, room := indexOf(t, equal(100)), make([]Pair, 5000)
	allocations := testing.AllocsPerRun(20, func() {
		must(index.AppendPairs(room[:0], []float64{0, 0, 1, 1}))
		must(index.Count([]float64{0, 0, 1, 1}))
		index.QueryInto(room, []float64{0, 0, 1, 1})
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestQueryInto(t *testing.T) {
	index := indexOf(t, equal(5))
	for _, room := range []int{0, 9, 10, 11} {
		pairs := make([]Pair, room)
		written, more, err := index.QueryInto(pairs, nil)
		if err != nil || more != (room < 10) {
			t.Errorf("room %d: %v, %v", room, more, err)
		}
		same(t, "pairs", pairs[:written], must(index.Query(nil))[:min(room, 10)])
	}
}

func TestCursorResumesAfterBreak(t *testing.T) {
	index := indexOf(t, equal(150))
	cursor := must(index.Cursor(nil))
	defer cursor.Close()
	var got []Pair
	for _, room := range []int{0, 3, 3000} {
		for pair := range cursor.All() {
			if got = append(got, pair); len(got)%10 == 0 {
				break
			}
		}
		pairs := make([]Pair, room)
		if written, more, err := cursor.Fill(pairs); written != room || !more || err != nil {
			t.Fatal(written, more, err)
		}
		got = append(got, pairs...)
	}
	same(t, "pairs", slices.AppendSeq(got, cursor.All()), must(index.Query(nil)))
}

func TestHugeAnswersStreamOrAreRefused(t *testing.T) {
	index := indexOf(t, equal(100_000))
	same(t, "Count", []uint64{must(index.Count(nil))}, []uint64{4_999_950_000})
	seen := 0
	for _, err := range index.Pairs(nil) {
		if seen++; seen == 3000 || err != nil {
			break
		}
	}
	same(t, "seen", []int{seen}, []int{3000})

	if mostPairs < 1<<20 || mostPairs > 1<<44 {
		t.Errorf("no machine holds at most %d pairs", mostPairs)
	}
	defer func(before uint64) { mostPairs = before }(mostPairs)
	mostPairs = 1 << 20
	wantError(t, errOf(index.Query(nil)), ErrTooLarge, "4999950000 pairs")
	wantError(t, errOf(index.QueryMany(t.Context(), equal(1), nil)), ErrTooLarge, "4999950000 pairs")
}

func TestQueryBoxes(t *testing.T) {
	index := must(BuildBetween(t.Context(), []float64{0, 0, 1, 1, 5, 5, 6, 6}, equal(3000), 2, nil))
	defer index.Close()
	same(t, "few", must(index.QueryBoxes(SetA, []float64{4, 4, 9, 9})), []uint32{1})
	ids := slices.Compact(slices.Sorted(slices.Values(must(index.QueryBoxes(SetB, nil)))))
	same(t, "many", []int{len(ids), int(ids[len(ids)-1])}, []int{3000, 2999})
}

func facts(x *Index) string {
	return fmt.Sprintln(x.Dims(), x.SetCount(), x.BoxCount(SetA), x.BoxCount(SetB), x.BoxCount(2), x.SkippedCount(SetA),
		x.SkippedCount(SetB), x.Strategy(), x.Boundary(), x.Delta(), x.Guarantee(), must(x.Extent()), must(x.Box(SetB, 1)))
}

func TestFactsAndPairsSurviveSaving(t *testing.T) {
	options := &Options{Strategy: Guaranteed, Boundary: BoundaryOpen, Delta: 0.75, SkipInvalid: true, Threads: 1}
	a, b := []float64{0, 0, 2, 2}, []float64{math.NaN(), 0, 0, 0, 1, 1, 3, 4}
	index := must(BuildBetween(t.Context(), a, b, 2, options))
	path, saved := tempPath(t, "é.bpx"), must(index.ToBytes())
	must(0, index.Save(path))
	for _, x := range []*Index{index, must(Open(path)), must(OpenTrusted(path)), must(FromBytes(saved))} {
		if got := facts(x); got != "2 2 1 2 0 0 1 guaranteed open 0.75 logarithmic per pair [0 0 3 4] [1 1 3 4]\n" {
			t.Error(got)
		}
		if x.SavedBytes() != len(saved) || x.MemoryBytes() <= 0 {
			t.Error(x.SavedBytes(), x.MemoryBytes())
		}
		same(t, "pairs", must(x.Query(nil)), []Pair{{0, 1}})
		wantError(t, errOf(x.Box(SetB, 0)), ErrInvalidBox, "skipped")
		x.Close()
	}
}

func TestNoBoxes(t *testing.T) {
	index := indexOf(t, nil)
	batch := must(index.QueryMany(t.Context(), nil, nil))
	if must(index.Extent()) != nil || must(index.Query(nil)) != nil || batch.Len() > 0 {
		t.Error("found something")
	}
}
