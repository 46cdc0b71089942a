package boxpairs

import (
	"errors"
	"math"
	"slices"
	"testing"
)

func TestEveryVersionEqualsBruteForce(t *testing.T) {
	const steps = 150
	boxes, moves := scatter(1, 200, 2, 40), scatter(2, steps, 2, 40)
	versions, wants := []*Index{indexOf(t, boxes)}, [][]Pair{bruteForce(boxes, nil, 2, nil, BoundaryClosed)}
	for step := range steps {
		id, box := step*7%200, moves[4*step:][:4]
		if step%3 == 0 {
			id, boxes = len(boxes)/4, append(boxes, box...)
		}
		edit := Edit{IDs: []uint32{uint32(id)}, Boxes: box}
		if step%3 == 1 {
			edit, box = Edit{Removed: edit.IDs}, slices.Repeat([]float64{math.NaN()}, 4)
		}
		copy(boxes[4*id:], box)
		versions = append(versions, must(versions[step].Update(t.Context(), edit, nil)))
		wants = append(wants, bruteForce(boxes, nil, 2, nil, BoundaryClosed))
	}
	last := versions[steps]
	same(t, "counts", []int{last.BoxCount(SetA), last.SkippedCount(SetA), int(last.Guarantee())}, []int{250, 50, int(Levels)})
	wantError(t, errOf(last.Box(SetA, 7)), ErrInvalidBox, "removed")
	versions = append(versions, must(last.Compact(t.Context(), nil)), must(FromBytes(must(last.ToBytes()))))
	for i, index := range versions {
		same(t, "pairs", sorted(must(index.Query(nil))), wants[min(i, steps)])
		index.Close()
	}
}

func TestAnUpdateTakesTheOptionsOfItsBuild(t *testing.T) {
	var asked []Pair
	var index *Index
	options := &Options{Groups: []uint32{1, 2, 2}, GroupsB: []uint32{}, Margin: []float64{1, 1}}
	options.Filter = keepIf(func(pair Pair) bool {
		asked = append(asked, pair)
		index.Close() // the update holds on to it
		return pair.First == 2
	})
	index = must(BuildBetween(t.Context(), equal(3), nil, 2, options))
	edit := Edit{Set: SetB, IDs: []uint32{0}, Boxes: []float64{2, 2, 3, 3}}
	wantError(t, errOf(index.Update(t.Context(), edit, options)), ErrInvalidArgument, "groups")
	edit.Groups = []uint32{1}
	wantError(t, errOf(index.Update(t.Context(), edit, nil)), ErrInvalidArgument, "filter")

	next := must(index.Update(t.Context(), edit, options))
	compact := must(next.Compact(t.Context(), options))
	must(0, errors.Join(next.Close(), index.Close()))
	defer compact.Close()
	same(t, "asked", sorted(asked), []Pair{{1, 0}, {2, 0}})
	same(t, "pairs", must(compact.Query(nil)), []Pair{{2, 0}})
}

func TestBadEdits(t *testing.T) {
	index := indexOf(t, equal(3))
	with := func(edit Edit) error { return errOf(index.Update(t.Context(), edit, nil)) }
	wantError(t, with(Edit{IDs: firstIDs(2), Boxes: equal(1)}), ErrInvalidArgument, "2 IDs for 1 boxes")
	wantError(t, with(Edit{IDs: firstIDs(1), Boxes: []float64{0, 1}}), ErrInvalidArgument, "2 numbers")
	wantError(t, with(Edit{IDs: []uint32{44}, Boxes: equal(1)}), ErrInvalidArgument, "44")
	wantError(t, with(Edit{Removed: []uint32{55}}), ErrInvalidArgument, "55")
	wantError(t, with(Edit{Set: SetB}), ErrInvalidArgument, "no such set")
	var failure *Error
	if err := with(Edit{IDs: []uint32{2}, Boxes: []float64{1, 1, 0, 0}}); !errors.As(err, &failure) || failure.Box != 2 {
		t.Errorf("%#v", err)
	}
	same(t, "pairs", sorted(must(index.Query(nil))), []Pair{{0, 1}, {0, 2}, {1, 2}})
}
