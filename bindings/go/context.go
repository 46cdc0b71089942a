package boxpairs

// The forms of the long queries that a context can cancel.

// #include <boxpairs.h>
import "C"

import (
	"context"
	"slices"
)

// pairsPerCheck is how many pairs a query writes between two looks at its context.
const pairsPerCheck = 1 << 18

// CountContext is [Index.Count] that returns as soon as the context ends. A count does not list the
// pairs and cannot be interrupted, so an abandoned one finishes in the background.
func (x *Index) CountContext(ctx context.Context, window []float64) (uint64, error) {
	if err := checkContext(ctx); err != nil {
		return 0, err
	}
	index, err := x.acquire(window)
	if err != nil {
		return 0, err
	}
	window = slices.Clone(window) // which an abandoned count may still read
	var total uint64
	done := make(chan error, 1)
	go func() {
		var err error
		total, err = count(index, window)
		x.release()
		done <- err
	}()
	select {
	case err := <-done:
		return total, err
	case <-ctx.Done():
		return 0, cancelled(ctx)
	}
}

// QueryContext is [Index.Query] that stops soon after the context ends.
func (x *Index) QueryContext(ctx context.Context, window []float64) ([]Pair, error) {
	if err := checkContext(ctx); err != nil {
		return nil, err
	}
	index, err := x.Clone() // so that a Close between the steps below cannot fail the query
	if err != nil {
		return nil, err
	}
	defer index.Close()
	cursor, err := index.Cursor(window)
	if err != nil {
		return nil, err
	}
	defer cursor.Close()
	// A short answer is already in the cursor, and need not be counted.
	total := cursor.fetched
	if cursor.more {
		if total, err = index.CountContext(ctx, window); err != nil {
			return nil, err
		}
		if err := checkRoom(total); err != nil {
			return nil, err
		}
	}
	pairs := slices.Grow([]Pair(nil), int(total))
	for more := total > 0; more; {
		if ctx.Err() != nil {
			return nil, cancelled(ctx)
		}
		pairs = slices.Grow(pairs, 1) // in case a damaged index lists more than it counts
		room := pairs[len(pairs):min(cap(pairs), len(pairs)+pairsPerCheck)]
		var written int
		if written, more, err = cursor.Fill(room); err != nil {
			return nil, err
		}
		pairs = pairs[:len(pairs)+written]
	}
	return pairs, nil
}

// PairCountsContext is [Index.PairCounts] that stops soon after the context ends.
func (x *Index) PairCountsContext(ctx context.Context, set Set, window []float64) ([]uint32, error) {
	index, err := x.acquireSet(set, window)
	if err != nil {
		return nil, err
	}
	defer x.release()
	counts := make([]uint32, x.boxes[set])
	err = run(ctx, Options{}, x.dims, nil, func(c *call) C.boxpairs_status {
		return C.boxpairs_pair_counts_with_options(index, C.uint32_t(set), start[C.double](window), c.options,
			start[C.uint32_t](counts), C.size_t(len(counts)), c.particulars)
	})
	if err != nil {
		return nil, err
	}
	return counts, nil
}

// ClustersContext is [Index.Clusters] that stops soon after the context ends.
func (x *Index) ClustersContext(ctx context.Context, window []float64) ([]uint32, error) {
	index, err := x.acquire(window)
	if err != nil {
		return nil, err
	}
	defer x.release()
	labels := make([]uint32, x.boxes[SetA]+x.boxes[SetB])
	err = run(ctx, Options{}, x.dims, nil, func(c *call) C.boxpairs_status {
		return C.boxpairs_clusters_with_options(index, start[C.double](window), c.options,
			start[C.uint32_t](labels), C.size_t(len(labels)), c.particulars)
	})
	if err != nil {
		return nil, err
	}
	return labels, nil
}

// checkContext refuses a context that is nil or has already ended.
func checkContext(ctx context.Context) error {
	if ctx == nil {
		return failf(ErrInvalidArgument, "the context is nil")
	}
	if ctx.Err() != nil {
		return cancelled(ctx)
	}
	return nil
}

// cancelled is the error of a call whose context has ended.
func cancelled(ctx context.Context) error {
	err := failf(ErrCancelled, "%v", context.Cause(ctx))
	err.cause = ctx.Err()
	return err
}
