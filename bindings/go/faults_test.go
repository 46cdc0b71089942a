package boxpairs

import (
	"context"
	"slices"
	"testing"
)

// Between a road to the south (0) and one to the north (1) lie three lots. Lots 2 and 3 overlap by 0.25, and lots 3 and
// 4 have a gap of 0.125 between them. Far away, shapes 5 and 6 are equal.
func street(t *testing.T, rule ShapeRule) *ShapeIndex {
	index := must(BuildShapes(t.Context(), [][]byte{
		rectangle(0, -1, 12, 0), rectangle(0, 4, 12, 5),
		rectangle(0, 0, 4.25, 4), rectangle(4, 0, 8, 4), rectangle(8.125, 0, 12, 4),
		rectangle(50, 0, 51, 1), rectangle(50, 0, 51, 1),
	}, rule, nil))
	t.Cleanup(func() { index.Close() })
	return index
}

func TestGapsAreListedAndFollowEdits(t *testing.T) {
	before := street(t, ShapeRule{Gaps: true})
	gaps := must(before.Gaps(t.Context(), nil, nil))
	if len(gaps) != 1 || gaps[0].Area != 0.5 || gaps[0].Width != 1/8.25 || gaps[0].Bounds != [4]float64{8, 0, 8.125, 4} {
		t.Fatal(gaps)
	}
	same(t, "neighbours", gaps[0].Shapes, []uint32{0, 1, 3, 4})
	same(t, "counts", []uint64{must(before.GapCount(nil)), must(before.GapCount([]float64{0, 0, 1, 1}))}, []uint64{1, 0})

	filled := must(before.Update(t.Context(), ShapeEdit{IDs: []uint32{7}, Shapes: [][]byte{gaps[0].WKB}}, nil))
	defer filled.Close()
	if changes := must(before.GapChanges(t.Context(), filled, nil, nil)); len(changes.Begun) != 0 || len(changes.Ended) != 1 {
		t.Error(changes)
	}
	plain := street(t, ShapeRule{})
	same(t, "has gaps", []bool{before.HasGaps(), filled.HasGaps(), plain.HasGaps()}, []bool{true, true, false})
	wantError(t, errOf(plain.Gaps(t.Context(), nil, nil)), ErrInvalidArgument, "gaps")
	wantError(t, errOf(before.GapCount([]float64{0, 1})), ErrInvalidArgument, "2 numbers")
}

func TestAMendIsAnEdit(t *testing.T) {
	index := street(t, ShapeRule{Gaps: true})
	gap := must(index.Gaps(t.Context(), nil, nil))[0].ID
	two, four := uint32(2), uint32(4)
	for name, test := range map[string]struct {
		mend           Mend
		overlaps, gaps uint64
		id             uint32
		growth         float64
	}{
		"all":     {Mend{GapWidth: 0.5, Priorities: []float64{0, 0, 1, 2, 1, 0, 0}}, 1, 0, 3, 0.5},
		"window":  {Mend{GapWidth: 0.5, Window: []float64{7, 1, 9, 2}, Priorities: []float64{0, 0, 0, 0, 1, 0, 0}}, 2, 0, 4, 0.5},
		"overlap": {Mend{Chosen: &Faults{Overlaps: []Pair{{2, 3}}, GiveTo: &two}}, 1, 1, 3, -1},
		"gap":     {Mend{GapWidth: 0.5, Chosen: &Faults{Gaps: []uint32{gap}, GiveTo: &four}}, 2, 0, 4, 0.5},
	} {
		mended := must(index.Mend(t.Context(), test.mend, nil))
		at := slices.Index(mended.Edit.IDs, test.id)
		same(t, name, []float64{mended.Gained[at] - mended.Lost[at]}, []float64{test.growth})
		after := must(index.Update(t.Context(), mended.Edit, nil))
		same(t, name, []uint64{must(after.Count(nil)), must(after.GapCount(nil))}, []uint64{test.overlaps, test.gaps})
		after.Close()
	}

	left := must(index.Mend(t.Context(), Mend{}, nil)).Left
	if len(left) != 1 || left[0].Kind != FaultOverlap || left[0].Bounds[0] != 50 || left[0].Reason == "" {
		t.Fatal(left)
	}
	same(t, "left", left[0].Shapes, []uint32{5, 6})
	same(t, "no choice", must(index.Mend(t.Context(), Mend{GapWidth: 1, Chosen: &Faults{}}, nil)).Edit.IDs, nil)
	both := Mend{Window: []float64{0, 0, 1, 1}, Chosen: &Faults{}}
	wantError(t, errOf(index.Mend(t.Context(), both, nil)), ErrInvalidArgument, "not both")
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	wantError(t, errOf(index.Mend(ended, Mend{}, nil)), ErrCancelled, "")
}
