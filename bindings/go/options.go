package boxpairs

// #include <boxpairs.h>
import "C"

import "math"

// Options are the settings of a build, a join, an update or a call with many windows. Nil and the zero value are the
// defaults.
type Options struct {
	Strategy Strategy
	Boundary Boundary
	// Threads is the most threads to use. Zero is one for each core.
	Threads int
	// Delta trades memory for query time in a Guaranteed index above two dimensions. It is at least 1/dims, which
	// zero stands for, and below 1.
	Delta float64
	// MemoryLimit is the most bytes that a build or a join may hold. Zero is three quarters of the machine's memory,
	// or of the container's.
	MemoryLimit uint64
	// SkipInvalid leaves out boxes with a NaN or a minimum above its maximum. The other ids stay.
	SkipInvalid bool
	// BackgroundMerge has an update run large merges on a thread of their own, so that no update waits for one. The
	// pairs are the same, but their order may then depend on timing.
	BackgroundMerge bool
	// Progress is told the rough fraction done, from 0 to 1, about every 20 ms. To stop, cancel the context.
	Progress func(fraction float64)

	// The rules below say what counts as a pair, and combine. All but Margin need the strategy Auto.

	// Margin pairs the boxes that are this close on every axis. It is one number for each axis.
	Margin []float64
	// Groups has a number for each box, and GroupsB one for each box of set B. Nil is no groups, which differs from the
	// groups of no boxes: an index that starts empty and is to be updated with groups needs an empty slice.
	Groups, GroupsB []uint32
	// Grouping says how the groups of a pair's boxes must compare.
	Grouping Grouping
	// MinOverlap is the least overlap of a pair by Measure, at most 1. It does not go with a Margin.
	MinOverlap float64
	Measure    Measure
	// Filter is asked once about each pair that passes the other rules. An error ends the call, whose own error then
	// matches both it and [ErrCancelled].
	Filter func(Candidates) error
}

func (o *Options) orDefault() Options {
	if o == nil {
		return Options{}
	}
	return *o
}

// apply sets all but the functions. It passes over defaults, since calls to C would weigh on an update.
func (o *Options) apply(to *C.boxpairs_options) error {
	switch {
	case o.Threads < 0:
		return failf(ErrInvalidArgument, "Threads is %d, but cannot be negative", o.Threads)
	case o.Strategy != Auto && C.boxpairs_options_set_strategy(to, C.uint32_t(o.Strategy)) < 0:
		return failf(ErrInvalidArgument, "there is no Strategy %d", o.Strategy)
	case o.Boundary != BoundaryClosed && C.boxpairs_options_set_boundary(to, C.uint32_t(o.Boundary)) < 0:
		return failf(ErrInvalidArgument, "there is no Boundary %d", o.Boundary)
	case o.Delta != 0 && C.boxpairs_options_set_delta(to, C.double(o.Delta)) < 0:
		return failf(ErrInvalidArgument, "Delta is %v, but must be at least 1/dims and below 1", o.Delta)
	}
	if o.Threads != 0 || o.MemoryLimit != 0 || o.SkipInvalid {
		C.boxpairs_options_set_threads(to, C.uint32_t(min(o.Threads, math.MaxInt32)))
		C.boxpairs_options_set_memory_limit(to, C.uint64_t(o.MemoryLimit))
		C.boxpairs_options_set_skip_invalid(to, C.bool(o.SkipInvalid))
	}
	if o.BackgroundMerge {
		C.boxpairs_options_set_background_merge(to, true)
	}
	return o.applyRules(to)
}
