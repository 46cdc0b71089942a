package boxpairs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
)

// keepIf makes a filter of a test on one pair.
func keepIf(keeps func(Pair) bool) func(Candidates) error {
	return func(c Candidates) error {
		for i, pair := range c.Pairs {
			c.Keep[i] = keeps(pair)
		}
		return nil
	}
}

func oddSum(pair Pair) bool { return (pair.First+pair.Second)%2 == 1 }

func TestEachRuleInBuildsAndJoins(t *testing.T) {
	// Box 0 holds 1, overlaps 2 and touches 3. Box 2 overlaps 3, and 4 lies 2 above 0 and 2.
	boxes := []float64{0, 0, 4, 4, 0, 0, 1, 1, 2, 0, 6, 4, 4, 1, 4, 1, 1.5, 6, 3, 7}
	groups := []uint32{7, 7, 8, 8, math.MaxUint32}
	for i, c := range []struct {
		options Options
		want    []Pair
	}{
		{Options{}, []Pair{{0, 1}, {0, 2}, {0, 3}, {2, 3}}},
		{Options{Boundary: BoundaryHalfOpen}, []Pair{{0, 1}, {0, 2}, {2, 3}}},
		{Options{Margin: []float64{0, 2}}, []Pair{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {2, 3}, {2, 4}}},
		{Options{Margin: []float64{1, 0}, Strategy: Paper}, []Pair{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {2, 3}}},
		{Options{Groups: groups}, []Pair{{0, 2}, {0, 3}}},
		{Options{Groups: groups, Grouping: GroupsSame}, []Pair{{0, 1}, {2, 3}}},
		{Options{MinOverlap: 0.3}, []Pair{{0, 2}}},
		{Options{MinOverlap: 0.6, Measure: OverlapOfSmaller}, []Pair{{0, 1}}},
		{Options{Filter: keepIf(oddSum)}, []Pair{{0, 1}, {0, 3}, {2, 3}}},
		{Options{Filter: keepIf(oddSum), Groups: groups, Margin: []float64{1, 2}}, []Pair{{0, 3}, {1, 2}}},
	} {
		index := must(Build(t.Context(), boxes, 2, &c.options))
		var joined []Pair
		must(0, Join(t.Context(), boxes, 2, nil, &c.options, collect(&joined)))
		same(t, fmt.Sprint("build ", i), sorted(must(index.Query(nil))), c.want)
		same(t, fmt.Sprint("join ", i), sorted(joined), c.want)
		same(t, "Margin", index.Margin(), append(c.options.Margin, 0, 0)[:2])
		same(t, "facts", []string{fmt.Sprint(index.Strategy(), index.Boundary())},
			[]string{fmt.Sprint(c.options.Strategy, c.options.Boundary)})
		index.Close()
	}
	same(t, "names", []string{fmt.Sprint(Paper, BoundaryHalfOpen, Levels, GroupsSame, OverlapOfSmaller)},
		[]string{"paper half-open levels same of smaller"})
}

func TestEachSetHasItsGroups(t *testing.T) {
	options := &Options{Groups: []uint32{1, 2}, GroupsB: []uint32{2, 2, 1}, Grouping: GroupsSame}
	index := must(BuildBetween(t.Context(), equal(2), equal(3), 2, options))
	defer index.Close()
	same(t, "pairs", sorted(must(index.Query(nil))), []Pair{{0, 2}, {1, 0}, {1, 1}})
	same(t, "Partners", must(index.Partners(SetB, 2)), []uint32{0})
	same(t, "PairCounts", must(index.PairCounts(SetA, nil)), []uint32{1, 2})
	same(t, "Clusters", must(index.Clusters(nil)), []uint32{0, 1, 1, 1, 0})
	same(t, "PairCounts elsewhere", must(index.PairCounts(SetB, []float64{5, 5, 6, 6})), []uint32{0, 0, 0})
	same(t, "Clusters elsewhere", must(index.Clusters([]float64{5, 5, 6, 6})), firstIDs(5))
}

func TestABoxMayHaveManyPartners(t *testing.T) {
	same(t, "Partners", slices.Sorted(slices.Values(must(indexOf(t, equal(300)).Partners(SetA, 299)))), firstIDs(299))
}

func TestAFilterSeesEachPairOnceAndMayShrinkItsPlace(t *testing.T) {
	boxes := scatter(1, 2000, 3, 25)
	var asked []Pair
	corner := func(c Candidates) error {
		asked = append(asked, c.Pairs...)
		for i := range c.Pairs {
			copy(c.Place(i)[3:], c.Place(i)[:3])
		}
		return nil
	}
	index := must(Build(t.Context(), boxes, 3, &Options{Filter: corner}))
	defer index.Close()
	all := bruteForce(boxes, nil, 3, nil, BoundaryClosed)
	same(t, "asked", sorted(asked), all)

	want := slices.DeleteFunc(all, func(p Pair) bool { return max(boxes[6*p.First+2], boxes[6*p.Second+2]) < 12 })
	same(t, "pairs", sorted(must(index.Query([]float64{0, 0, 12, 99, 99, 99}))), want)

	must(Build(t.Context(), equal(2), 2, &Options{Margin: []float64{1, 1}, Filter: func(c Candidates) error {
		same(t, "places with a margin", append(c.Places, c.Place(0)...), nil)
		return nil
	}})).Close()
}

// filteredCalls are the calls that ask a filter, each many times.
func filteredCalls(t *testing.T) map[string]func(context.Context, *Options) error {
	boxes, visit := equal(1500), func([]Pair) bool { return true }
	index := must(Build(t.Context(), nil, 2, &Options{Filter: keepIf(oddSum)}))
	t.Cleanup(func() { index.Close() })
	type ctx = context.Context
	return map[string]func(ctx, *Options) error{
		"Build":        func(c ctx, o *Options) error { return errOf(Build(c, boxes, 2, o)) },
		"BuildBetween": func(c ctx, o *Options) error { return errOf(BuildBetween(c, boxes, boxes, 2, o)) },
		"Join":         func(c ctx, o *Options) error { return Join(c, boxes, 2, nil, o, visit) },
		"JoinBetween":  func(c ctx, o *Options) error { return JoinBetween(c, boxes, boxes, 2, nil, o, visit) },
		"Update": func(c ctx, o *Options) error {
			return errOf(index.Update(c, Edit{IDs: firstIDs(1500), Boxes: boxes}, o))
		},
	}
}

func TestAFilterMayFailOrCancel(t *testing.T) {
	mine := errors.New("no such layer")
	for name, call := range filteredCalls(t) {
		calls := 0
		err := call(t.Context(), &Options{Filter: func(Candidates) error { calls++; return mine }})
		wantError(t, err, mine, "the filter failed: no such layer")
		wantError(t, err, ErrCancelled, "")

		ctx, cancel := context.WithCancel(t.Context())
		err = call(ctx, &Options{Filter: func(Candidates) error { calls++; cancel(); return nil }})
		wantError(t, err, context.Canceled, "")
		same(t, name, []int{calls}, []int{2})
	}
}

func TestBadRules(t *testing.T) {
	with := func(options Options) error { return errOf(Build(t.Context(), equal(3), 2, &options)) }
	index := indexOf(t, equal(3))
	for _, c := range []struct {
		err   error
		words string
	}{
		{with(Options{Margin: []float64{1, -1}}), "Margin must be"},
		{with(Options{Margin: make([]float64, 40)}), "Margin must be"},
		{with(Options{Margin: []float64{1}}), "margin"},
		{with(Options{Margin: []float64{1, 1}, MinOverlap: 0.5}), "margin"},
		{with(Options{Groups: []uint32{}}), "groups"},
		{with(Options{Groups: firstIDs(3), Strategy: Paper}), "strategy"},
		{with(Options{Grouping: 7}), "Grouping 7"},
		{with(Options{Measure: 7}), "Measure 7"},
		{with(Options{MinOverlap: math.NaN()}), "MinOverlap is NaN"},
		{with(Options{MinOverlap: 50}), "MinOverlap is 50"},
		{with(Options{Filter: func(c Candidates) error { c.Places[0] = math.NaN(); return nil }}), "place"},
		{errOf(index.Partners(SetA, 3)), "no box 3"},
		{errOf(index.Partners(SetB, 0)), "no such set"},
		{errOf(index.PairCounts(7, nil)), "no such set"},
		{errOf(index.Clusters([]float64{0})), "window has 1 numbers"},
	} {
		wantError(t, c.err, ErrInvalidArgument, c.words)
	}
	wantError(t, errOf(index.PairCounts(SetA, []float64{1, 1, 0, 0})), ErrInvalidWindow, "window")
	wantError(t, errOf(index.Clusters([]float64{1, 1, 0, 0})), ErrInvalidWindow, "window")
}
