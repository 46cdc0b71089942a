package boxpairs

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
)

// polygon is the WKB of one ring, which it closes.
func polygon(xy ...float64) []byte {
	wkb := must(binary.Append([]byte{1}, binary.LittleEndian, []uint32{3, 1, uint32(len(xy)/2 + 1)}))
	return must(binary.Append(wkb, binary.LittleEndian, slices.Concat(xy, xy[:2])))
}

func rectangle(west, south, east, north float64) []byte {
	return polygon(west, south, east, south, east, north, west, north)
}

// Triangles 0 and 1 halve a square. Shape 2 overlaps each, 3 is null, and 5 overlaps 4 by one step of a double.
var parcels = [][]byte{
	polygon(0, 0, 4, 0, 0, 4), polygon(4, 0, 4, 4, 0, 4), rectangle(1, 2, 3, 3), nil,
	rectangle(10, 0, 11, 1), rectangle(math.Nextafter(11, 0), 0, 12, 1),
}

func TestEachShapeRule(t *testing.T) {
	for rule, want := range map[ShapeRule][]Pair{
		{}:               {{0, 2}, {1, 2}},
		{Exact: true}:    {{0, 2}, {1, 2}, {4, 5}},
		{Touching: true}: {{0, 1}, {0, 2}, {1, 2}, {4, 5}},
		{MinArea: 1}:     {{1, 2}},
	} {
		index := must(BuildShapes(t.Context(), parcels, rule, nil))
		same(t, fmt.Sprint(rule), sorted(must(index.Query(nil))), want)
		same(t, "empty", []int{index.EmptyCount(SetA), index.EmptyCount(SetB)}, []int{1, 0})
		index.Close()
	}
}

func TestOverlapsHaveTheirShapeAndArea(t *testing.T) {
	index := must(BuildShapesBetween(t.Context(), parcels[:2], parcels[2:], ShapeRule{}, nil))
	defer index.Close()
	pairs := sorted(must(index.Query(nil)))
	same(t, "Areas", must(index.Areas(t.Context(), pairs, nil)), []float64{0.5, 1.5})
	overlaps := must(index.Overlaps(t.Context(), pairs, nil))
	same(t, "areas", []float64{overlaps[0].Area, overlaps[1].Area}, []float64{0.5, 1.5})
	same(t, "none", []int{len(must(index.Overlaps(t.Context(), nil, nil)))}, []int{0})

	again := must(BuildShapes(t.Context(), [][]byte{overlaps[0].WKB, overlaps[1].WKB}, ShapeRule{}, nil))
	defer again.Close()
	same(t, "envelopes", append(must(again.Box(SetA, 0)), must(again.Box(SetA, 1))...), []float64{1, 2, 2, 3, 1, 2, 3, 3})
}

func TestShapeEditsLeaveTheirSource(t *testing.T) {
	options := &Options{Groups: []uint32{1, 2, 3, 4, 5, 6}}
	before := must(BuildShapes(t.Context(), parcels, ShapeRule{}, options))
	edit := ShapeEdit{IDs: []uint32{6}, Shapes: parcels[2:3], Groups: []uint32{1}, Removed: []uint32{2, 3}}
	after := must(before.Update(t.Context(), edit, options))
	same(t, "before", sorted(must(before.Query(nil))), []Pair{{0, 2}, {1, 2}})
	must(0, errors.Join(before.Close(), before.Close()))
	same(t, "after", must(after.Query(nil)), []Pair{{1, 6}})
	closes := &Options{Progress: func(float64) { after.Close() }}
	same(t, "areas", must(after.Areas(t.Context(), []Pair{{1, 6}}, closes)), []float64{1.5})

	for _, x := range []*ShapeIndex{after, new(ShapeIndex), nil} {
		for _, err := range []error{
			errOf(x.Update(t.Context(), edit, nil)), errOf(x.Invalid(SetA)),
			errOf(x.Areas(t.Context(), nil, nil)), errOf(x.Overlaps(t.Context(), nil, nil)),
		} {
			wantError(t, err, ErrClosed, "Close")
		}
		must(0, x.Close())
	}
	wantError(t, errOf(after.Count(nil)), ErrClosed, "Close")
}

func TestBadShapes(t *testing.T) {
	shapes := [][]byte{polygon(0, 0, 2, 2, 2, 0, 0, 2), parcels[0][:20], rectangle(0, 0, 2, 2)}
	var failure *Error
	if err := errOf(BuildShapes(t.Context(), shapes, ShapeRule{}, nil)); !errors.As(err, &failure) || failure.Box != 1 {
		t.Errorf("%#v", err)
	}
	index := must(BuildShapes(t.Context(), shapes, ShapeRule{}, &Options{SkipInvalid: true}))
	defer index.Close()
	same(t, "Invalid", must(index.Invalid(SetA)), []InvalidShape{{0, "a ring crosses itself"}, {1, "unreadable WKB"}})
	same(t, "repaired", must(index.Areas(t.Context(), must(index.Query(nil)), nil)), []float64{2})

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	wantError(t, errOf(BuildShapes(ended, parcels, ShapeRule{}, nil)), context.Canceled, "")
	for words, err := range map[string]error{
		"area":        errOf(BuildShapes(t.Context(), parcels, ShapeRule{MinArea: -1}, nil)),
		"margin":      errOf(BuildShapes(t.Context(), parcels, ShapeRule{}, &Options{Margin: []float64{1, 1}})),
		"1 IDs for 0": errOf(index.Update(t.Context(), ShapeEdit{IDs: firstIDs(1)}, nil)),
		"77":          errOf(index.Overlaps(t.Context(), []Pair{{0, 77}}, nil)),
		"no such set": errOf(index.Invalid(SetB)),
	} {
		wantError(t, err, ErrInvalidArgument, words)
	}
}

func TestMeasuresAndTheRulesThatUseThem(t *testing.T) {
	// Shape 0 shares 1 by 4 with shape 1, and all of the 2 by 2 of shape 2.
	lots := [][]byte{rectangle(0, 0, 4, 4), rectangle(3, 0, 11, 4), rectangle(0, 0, 2, 2)}
	pairsUnder := func(rule ShapeRule, options *Options) []Pair {
		index := must(BuildShapes(t.Context(), lots, rule, options))
		defer index.Close()
		return sorted(must(index.Query(nil)))
	}
	same(t, "width", pairsUnder(ShapeRule{MinWidth: 0.9}, nil), []Pair{{0, 2}})
	same(t, "share", pairsUnder(ShapeRule{}, &Options{MinOverlap: 0.5, Measure: OverlapOfSmaller}), []Pair{{0, 2}})
	wantError(t, errOf(BuildShapes(t.Context(), lots, ShapeRule{MinWidth: -1}, nil)), ErrInvalidArgument, "width is -1")

	flat := must(BuildShapes(t.Context(), lots, ShapeRule{}, nil))
	defer flat.Close()
	same(t, "measures", must(flat.Measures(t.Context(), []Pair{{0, 1}, {0, 2}}, nil)), []Measures{{4, 0.8, 0.25}, {4, 1, 1}})

	// Two degrees by two at the equator are about 222 km by 221 km.
	globe := must(BuildShapes(t.Context(), lots, ShapeRule{Geographic: true}, nil))
	defer globe.Close()
	area := must(globe.Areas(t.Context(), []Pair{{0, 2}}, nil))[0]
	if math.Abs(area/4.92e10-1) > 0.01 || !globe.Geographic() || flat.Geographic() {
		t.Error(area, globe.Geographic(), flat.Geographic())
	}
}

func TestShapesAreSavedWithTheirFlaws(t *testing.T) {
	built := must(BuildShapes(t.Context(), append(parcels[:3:3], polygon(10, 0, 12, 2, 12, 0, 10, 2)), ShapeRule{}, nil))
	defer built.Close()
	path := tempPath(t, "shapes.bpx")
	must(0, built.Save(path))
	saved := must(built.ToBytes())
	if len(saved) != built.SavedBytes() || built.MemoryBytes() <= built.Index.MemoryBytes() {
		t.Error(len(saved), built.SavedBytes(), built.MemoryBytes())
	}
	for _, opened := range []*ShapeIndex{must(OpenShapes(path)), must(OpenShapesTrusted(path)), must(ShapesFromBytes(saved))} {
		same(t, "areas", must(opened.Areas(t.Context(), sorted(must(opened.Query(nil))), nil)), []float64{0.5, 1.5})
		same(t, "place", must(opened.FlawPlace(SetA, 3)), []float64{11, 1})
		same(t, "no place", must(opened.FlawPlace(SetA, 0)), nil)
		if must(opened.MemoryBeyond(built)) == 0 || must(opened.MemoryBeyond(opened)) != 0 {
			t.Error("wrong memory beyond")
		}
		opened.Close()
	}
	pairsAlone := must(FromBytes(saved))
	defer pairsAlone.Close()
	wantError(t, errOf(ShapesFromBytes(must(pairsAlone.ToBytes()))), ErrBadFile, "shapes")
	wantError(t, errOf(OpenShapes(path+".missing")), os.ErrNotExist, "")
}
