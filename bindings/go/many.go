package boxpairs

// #include <boxpairs.h>
import "C"

import "context"

// Batch holds the pairs of many windows end to end.
type Batch struct {
	Pairs   []Pair
	Offsets []uint64 // window i has Pairs[Offsets[i]:Offsets[i+1]]
}

// Len returns the number of windows.
func (b Batch) Len() int { return max(len(b.Offsets)-1, 0) }

// At returns the pairs of one window.
func (b Batch) At(window int) []Pair {
	from, to := b.Offsets[window], b.Offsets[window+1]
	return b.Pairs[from:to:to]
}

// CountMany counts the pairs of each window, given end to end. Of the options, Threads and Progress apply.
func (x *Index) CountMany(ctx context.Context, windows []float64, options *Options) ([]uint64, error) {
	index, count, err := x.acquireMany(windows)
	if err != nil {
		return nil, err
	}
	defer x.release()
	counts := make([]uint64, count)
	err = run(ctx, options.orDefault(), x.dims, nil, func(c *call) C.boxpairs_status {
		return C.boxpairs_count_many(index, start[C.double](windows), count, c.options, start[C.uint64_t](counts),
			c.particulars)
	})
	if err != nil {
		return nil, err
	}
	return counts, nil
}

// QueryMany is [Index.CountMany] that lists the pairs, within the limit of [Index.Query].
func (x *Index) QueryMany(ctx context.Context, windows []float64, options *Options) (Batch, error) {
	index, count, err := x.acquireMany(windows)
	if err != nil {
		return Batch{}, err
	}
	defer x.release()
	found := Batch{Offsets: make([]uint64, count+1)}
	pass := func(from, to float64) error {
		part := options.orDefault()
		if whole := part.Progress; whole != nil {
			part.Progress = func(fraction float64) { whole(from + fraction*(to-from)) }
		}
		return run(ctx, part, x.dims, nil, func(c *call) C.boxpairs_status {
			return C.boxpairs_query_many(index, start[C.double](windows), count, c.options,
				start[C.boxpairs_pair](found.Pairs), C.size_t(len(found.Pairs)), start[C.uint64_t](found.Offsets),
				c.particulars)
		})
	}
	// The first pass only finds the size.
	if err := pass(0, 0.25); err != nil {
		return Batch{}, err
	}
	if err := checkRoom(found.Offsets[count]); err != nil {
		return Batch{}, err
	}
	found.Pairs = make([]Pair, found.Offsets[count])
	if err := pass(0.25, 1); err != nil {
		return Batch{}, err
	}
	return found, nil
}

func (x *Index) acquireMany(windows []float64) (index *C.boxpairs_index, count C.size_t, err error) {
	if index, err = x.acquire(nil); err != nil {
		return nil, 0, err
	}
	if count, err = boxCount(windows, x.dims); err != nil {
		x.release()
	}
	return index, count, err
}
