package boxpairs

// #include <boxpairs.h>
import "C"

import "context"

// Edit is a change to one set of boxes: first Removed are taken out, and then the box with id IDs[i] becomes the i-th of
// Boxes. Ids never shift. New ones go on from [Index.BoxCount] without a gap, and a removed one may be used again.
type Edit struct {
	Set     Set
	IDs     []uint32
	Boxes   []float64
	Groups  []uint32 // one for each of IDs, if the index has groups
	Removed []uint32
}

// Update returns a new index with the edit made. This one is unchanged and may be queried meanwhile. The two share
// nearly all their memory, and each needs its own Close.
//
// The rules are those of this index. Of the options, Threads, Progress, MemoryLimit, SkipInvalid, BackgroundMerge and
// Filter apply, so those of the build may be given again. An index built with a filter needs it, and asks only about
// the pairs of IDs.
func (x *Index) Update(ctx context.Context, edit Edit, options *Options) (*Index, error) {
	index, err := x.acquireSet(edit.Set, nil)
	if err != nil {
		return nil, err
	}
	defer x.release()
	count, err := boxCount(edit.Boxes, x.dims)
	if err != nil {
		return nil, err
	}
	if err := checkIDs(edit.IDs, int(count), "boxes"); err != nil {
		return nil, err
	}
	settings := options.forEdit(edit.Set, edit.Groups)
	return build(ctx, settings, x.dims, func(c *call, out **C.boxpairs_index) C.boxpairs_status {
		return C.boxpairs_update(index, C.uint32_t(edit.Set), start[C.uint32_t](edit.IDs), start[C.double](edit.Boxes),
			count, start[C.uint32_t](edit.Removed), C.size_t(len(edit.Removed)), c.options, out, c.particulars)
	})
}

func checkIDs(ids []uint32, count int, things string) error {
	if len(ids) != count {
		return failf(ErrInvalidArgument, "there are %d IDs for %d %s", len(ids), count, things)
	}
	return nil
}

// forEdit returns the options with an edit's groups in place of the build's.
func (o *Options) forEdit(set Set, groups []uint32) Options {
	options := o.orDefault()
	options.Groups, options.GroupsB = groups, nil
	if set == SetB {
		options.Groups, options.GroupsB = nil, groups
	}
	return options
}

// Compact returns a new index of the same pairs, with all that updates left apart merged into one. Of the options,
// Threads, Progress and MemoryLimit apply.
func (x *Index) Compact(ctx context.Context, options *Options) (*Index, error) {
	index, err := x.acquire(nil)
	if err != nil {
		return nil, err
	}
	defer x.release()
	return build(ctx, options.forEdit(SetA, nil), x.dims, func(c *call, out **C.boxpairs_index) C.boxpairs_status {
		return C.boxpairs_compact(index, c.options, out, c.particulars)
	})
}
