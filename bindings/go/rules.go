package boxpairs

// #include <boxpairs.h>
import "C"

import (
	"slices"
	"unsafe"
)

// Grouping says which groups pair.
type Grouping uint32

const (
	GroupsDifferent Grouping = C.BOXPAIRS_GROUPS_DIFFERENT // a pair's two groups must differ
	GroupsSame      Grouping = C.BOXPAIRS_GROUPS_SAME      // they must be the same
)

// Measure is what the volume of an overlap is divided by.
type Measure uint32

const (
	OverlapIoU       Measure = C.BOXPAIRS_OVERLAP_IOU        // the volume of the union
	OverlapOfSmaller Measure = C.BOXPAIRS_OVERLAP_OF_SMALLER // the volume of the smaller box
)

func (g Grouping) String() string { return nameOf(g, "different", "same") }

func (m Measure) String() string { return nameOf(m, "IoU", "of smaller") }

// Candidates are pairs for a filter to judge. Their slices are used again once it has returned.
type Candidates struct {
	Pairs []Pair
	// Keep has one entry for each pair, and all are true at first.
	Keep []bool
	// Places has each pair's overlap as a box. A filter may shrink one, and the pair is then only in the windows that
	// meet what is left. With a margin it is nil.
	Places []float64
}

// Place returns one pair's part of Places.
func (c Candidates) Place(pair int) []float64 {
	width := len(c.Places) / len(c.Pairs)
	return c.Places[pair*width:][:width:width]
}

func (o *Options) applyRules(to *C.boxpairs_options) error {
	switch axes := C.uint32_t(min(len(o.Margin), MaxDims+1)); {
	case axes > 0 && C.boxpairs_options_set_margin(to, start[C.double](o.Margin), axes) < 0:
		return failf(ErrInvalidArgument, "Margin must be one finite number of 0 or more for each axis: %s",
			C.GoString(C.boxpairs_options_refusal(to)))
	case o.Grouping != GroupsDifferent && C.boxpairs_options_set_grouping(to, C.uint32_t(o.Grouping)) < 0:
		return failf(ErrInvalidArgument, "there is no Grouping %d", o.Grouping)
	case o.Measure > OverlapOfSmaller:
		return failf(ErrInvalidArgument, "there is no Measure %d", o.Measure)
	case o.MinOverlap != 0 && C.boxpairs_options_set_min_overlap(to, C.uint32_t(o.Measure), C.double(o.MinOverlap)) < 0:
		return failf(ErrInvalidArgument, "MinOverlap is %v, but must be from 0 to 1", o.MinOverlap)
	}
	for set, groups := range [...][]uint32{o.Groups, o.GroupsB} {
		if groups == nil {
			continue
		}
		status := C.boxpairs_options_set_groups(to, C.uint32_t(set), start[C.uint32_t](groups), C.size_t(len(groups)))
		if err := check(status, nil); err != nil {
			return err
		}
	}
	return nil
}

// judge has the caller's goroutine run the filter. That sees only copies, so a slice that it keeps stays Go's memory.
func (c *call) judge(pairs []Pair, keep []bool, places []float64) bool {
	copies := &c.candidates
	copies.Pairs = append(copies.Pairs[:0], pairs...)
	copies.Keep = append(copies.Keep[:0], keep...)
	copies.Places = append(copies.Places[:0], places...)
	given := Candidates{slices.Clip(copies.Pairs), slices.Clip(copies.Keep), slices.Clip(copies.Places)}
	if !c.relay(func() bool { c.refusal = c.filter(given); return c.refusal == nil }) || !c.await() {
		return false
	}
	copy(keep, copies.Keep)
	copy(places, copies.Places)
	return true
}

//export boxpairsGoFilter
func boxpairsGoFilter(pairs *C.boxpairs_pair, count C.size_t, keep *C.bool, places *C.double, self C.uintptr_t) C.int {
	c := callOf(self)
	var sides []float64
	if places != nil {
		sides = unsafe.Slice((*float64)(places), int(count)*2*c.dims)
	}
	return stopsUnless(c.judge(pairsAt(pairs, count), unsafe.Slice((*bool)(keep), count), sides))
}
