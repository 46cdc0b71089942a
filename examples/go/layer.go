package main

import (
	"context"
	"errors"
	"sync/atomic"

	"boxpairs"
)

var errNoShape = errors.New("there is no shape with that id")

// layer is the current version of the shapes, and the file that it is saved in.
type layer struct {
	path     string
	versions *boxpairs.Latest[*boxpairs.ShapeIndex]
	unsaved  atomic.Bool
}

// openLayer maps the file, so a restart does not compare the shapes again.
func openLayer(path string) (*layer, error) {
	first, err := boxpairs.OpenShapes(path)
	if err != nil {
		return nil, err
	}
	return &layer{path: path, versions: boxpairs.NewLatest(first)}, nil
}

// save is one more reader, so neither views nor edits wait for it. It replaces the file by
// renaming, and the versions that map the old file keep working.
func (l *layer) save() error {
	if !l.unsaved.Swap(false) {
		return nil
	}
	index, err := l.versions.Acquire()
	if err == nil {
		defer index.Close()
		err = index.Save(l.path)
	}
	if err != nil {
		l.unsaved.Store(true)
	}
	return err
}

// view is the first overlaps of a window, and how many it has in all.
type view struct {
	matched  uint64
	pairs    []boxpairs.Pair
	overlaps []boxpairs.Overlap
}

// view makes three calls on one version, whatever edits are made meanwhile.
func (l *layer) view(ctx context.Context, window []float64, limit int) (*view, error) {
	index, err := l.versions.Acquire()
	if err != nil {
		return nil, err
	}
	defer index.Close()
	matched, err := index.CountContext(ctx, window)
	if err != nil {
		return nil, err
	}
	pairs := make([]boxpairs.Pair, min(uint64(limit), matched))
	if _, _, err := index.QueryInto(pairs, window); err != nil {
		return nil, err
	}
	overlaps, err := index.Overlaps(ctx, pairs, nil)
	return &view{matched, pairs, overlaps}, err
}

// outcome is the id of an edited shape, and the overlaps that the edit began and ended.
type outcome struct {
	id uint32
	boxpairs.Changes
}

// edit gives a shape new WKB. A nil id adds a shape, and nil WKB removes one. A failure changes
// nothing.
func (l *layer) edit(ctx context.Context, id *uint32, wkb []byte) (outcome, error) {
	var result outcome
	err := l.versions.Update(func(current *boxpairs.ShapeIndex) (*boxpairs.ShapeIndex, error) {
		result.id = uint32(current.BoxCount(boxpairs.SetA))
		if id != nil {
			if _, err := current.Box(boxpairs.SetA, *id); err != nil {
				return nil, errNoShape
			}
			result.id = *id
		}
		edit := boxpairs.ShapeEdit{IDs: []uint32{result.id}, Shapes: [][]byte{wkb}}
		if wkb == nil {
			edit = boxpairs.ShapeEdit{Removed: []uint32{result.id}}
		}
		next, err := current.Update(ctx, edit, &boxpairs.Options{BackgroundMerge: true})
		if err != nil {
			return nil, err
		}
		if result.Changes, err = current.Changes(next.Index, nil); err != nil {
			next.Close()
			return nil, err
		}
		return next, nil
	})
	if err == nil {
		l.unsaved.Store(true)
	}
	return result, err
}
