package boxpairs

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// scatter makes boxes on a small grid, so that many touch and some are flat.
func scatter(seed uint64, count, dims, span int) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	boxes := make([]float64, 2*dims*count)
	for box := range slices.Chunk(boxes, 2*dims) {
		for axis := range dims {
			box[axis] = float64(random.IntN(span))
			box[dims+axis] = box[axis] + float64(random.IntN(9))
		}
	}
	return boxes
}

// equal makes planar boxes that all pair.
func equal(count int) []float64 { return slices.Repeat([]float64{0, 0, 1, 1}, count) }

func meet(p, q, window []float64, boundary Boundary) bool {
	dims := len(p) / 2
	for axis := range dims {
		low, high := max(p[axis], q[axis]), min(p[dims+axis], q[dims+axis])
		from, to := low, high
		if window != nil {
			from, to = window[axis], window[dims+axis]
		}
		closed := low <= high && low <= to && from <= high
		if !closed || boundary == BoundaryOpen && (low == high || low == to || from == high) {
			return false
		}
	}
	return true
}

// bruteForce pairs a with b, or with itself if b is nil.
func bruteForce(a, b []float64, dims int, window []float64, boundary Boundary) (pairs []Pair) {
	others := b
	if b == nil {
		others = a
	}
	for i := range len(a) / (2 * dims) {
		for j := range len(others) / (2 * dims) {
			if (b != nil || i < j) && meet(a[2*dims*i:][:2*dims], others[2*dims*j:], window, boundary) {
				pairs = append(pairs, Pair{uint32(i), uint32(j)})
			}
		}
	}
	return pairs
}

func sorted(pairs []Pair) []Pair {
	return slices.SortedFunc(slices.Values(pairs), func(p, q Pair) int {
		return cmp.Or(cmp.Compare(p.First, q.First), cmp.Compare(p.Second, q.Second))
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func indexOf(t testing.TB, boxes []float64) *Index {
	index := must(Build(t.Context(), boxes, 2, nil))
	t.Cleanup(func() { index.Close() })
	return index
}

func errOf[T any](_ T, err error) error { return err }

func same[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %d items, %v..., want %d, %v...",
			what, len(got), got[:min(len(got), 8)], len(want), want[:min(len(want), 8)])
	}
}

func wantError(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q of the kind %q", err, words, kind)
	}
}

func collect(into *[]Pair) func([]Pair) bool {
	return func(pairs []Pair) bool {
		*into = append(*into, pairs...)
		return true
	}
}

func firstIDs(count int) []uint32 {
	ids := make([]uint32, count)
	for i := range ids {
		ids[i] = uint32(i)
	}
	return ids
}

// tempPath names a file in a new folder, which must hold no other at the end. Wine 8 cannot run t.TempDir's cleanup.
func tempPath(t *testing.T, name string) string {
	folder := must(os.MkdirTemp("", "boxpairs"))
	path := filepath.Join(folder, name)
	t.Cleanup(func() {
		os.Remove(path) // which a refused call has not made
		if err := os.Remove(folder); err != nil {
			t.Error(err)
		}
	})
	return path
}
