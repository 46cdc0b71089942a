package boxpairs

// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
)

// Join is [Index.Visit] for a single query. It keeps no index, and takes memory in proportion to the boxes however
// many pairs there are. The boxes and the window must not change until it returns.
func Join(
	ctx context.Context, boxes []float64, dims int, window []float64, options *Options, visit func([]Pair) bool,
) error {
	count, err := boxCount(boxes, dims)
	if err := cmp.Or(err, checkWindow(window, dims), checkVisitor(visit)); err != nil {
		return err
	}
	return run(ctx, options.orDefault(), dims, visit, func(c *call) C.boxpairs_status {
		return C.bridge_join(start[C.double](boxes), count, C.uint32_t(dims), start[C.double](window),
			c.options, c.self, c.particulars)
	})
}

// JoinBetween is [Join] for the pairs with one box from each set.
func JoinBetween(
	ctx context.Context, a, b []float64, dims int, window []float64, options *Options, visit func([]Pair) bool,
) error {
	aCount, aErr := boxCount(a, dims)
	bCount, bErr := boxCount(b, dims)
	if err := cmp.Or(aErr, bErr, checkWindow(window, dims), checkVisitor(visit)); err != nil {
		return err
	}
	return run(ctx, options.orDefault(), dims, visit, func(c *call) C.boxpairs_status {
		return C.bridge_join_between(start[C.double](a), aCount, start[C.double](b), bCount, C.uint32_t(dims),
			start[C.double](window), c.options, c.self, c.particulars)
	})
}

func checkVisitor(visit func([]Pair) bool) error {
	if visit == nil {
		return failf(ErrInvalidArgument, "the visitor is nil")
	}
	return nil
}
