package boxpairs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"testing"
)

func TestAnInvalidBoxIsNamed(t *testing.T) {
	boxes := append(equal(2), 0, math.NaN(), 1, 1)
	for _, err := range []error{
		errOf(Build(t.Context(), boxes, 2, nil)),
		errOf(BuildBetween(t.Context(), equal(9), boxes, 2, &Options{Progress: func(float64) {}})),
		Join(t.Context(), boxes, 2, nil, nil, collect(new([]Pair))),
	} {
		var failure *Error
		if !errors.As(fmt.Errorf("wrapped: %w", err), &failure) || failure.Box != 2 || errors.Is(err, ErrIO) {
			t.Errorf("%#v", err)
		}
		wantError(t, err, ErrInvalidBox, "box 2")
	}
}

func TestBadArguments(t *testing.T) {
	ctx, index, visit := t.Context(), indexOf(t, equal(3)), collect(new([]Pair))
	with := func(options Options) error { return errOf(Build(ctx, equal(3), 2, &options)) }
	var none context.Context
	for _, c := range []struct {
		err   error
		words string
	}{
		{errOf(Build(ctx, equal(1), 0, nil)), "dims is 0"},
		{errOf(Build(ctx, nil, -2, nil)), "dims is -2"},
		{errOf(Build(ctx, nil, MaxDims+1, nil)), "dims is 9"},
		{errOf(Build(ctx, equal(1), 3, nil)), "4 numbers"},
		{errOf(Build(none, equal(1), 2, nil)), "context is nil"},
		{errOf(BuildBetween(ctx, equal(1), []float64{1}, 2, nil)), "1 numbers"},
		{with(Options{Strategy: 7}), "Strategy 7"},
		{with(Options{Boundary: 7}), "Boundary 7"},
		{with(Options{Threads: -1}), "Threads is -1"},
		{with(Options{Delta: 1}), "Delta is 1"},
		{with(Options{Delta: 0.2}), "delta"},
		{errOf(index.Query([]float64{})), "window has 0 numbers"},
		{errOf(index.Count([]float64{0, 1})), "window has 2 numbers"},
		{errOf(index.Cursor(equal(2))), "window has 8 numbers"},
		{errOf(index.CountMany(ctx, []float64{0, 1}, nil)), "2 numbers"},
		{errOf(index.QueryBoxes(SetB, nil)), "no such set"},
		{errOf(index.Box(SetA, 3)), "no box 3"},
		{index.Visit(nil, nil), "visitor is nil"},
		{Join(ctx, equal(2), 2, nil, nil, nil), "visitor is nil"},
		{JoinBetween(ctx, equal(2), nil, 2, []float64{0}, nil, visit), "window has 1 numbers"},
		{index.Save(tempPath(t, "a\x00b")), "NUL"},
		{errOf(Open("a\x00b")), "NUL"},
	} {
		wantError(t, c.err, ErrInvalidArgument, c.words)
	}
	wantError(t, errOf(Build(ctx, equal(9000), 2, &Options{MemoryLimit: 1000})), ErrTooLarge, "limit")
	wantError(t, errOf(index.QueryMany(ctx, append(equal(1), 1, 1, 0, 0), nil)), ErrInvalidWindow, "window 1")

	var yielded []error
	for _, err := range index.Pairs([]float64{0, 0, math.NaN(), 1}) {
		yielded = append(yielded, err)
	}
	wantError(t, errors.Join(yielded...), ErrInvalidWindow, "NaN")
}

func TestBadFiles(t *testing.T) {
	index, missing := indexOf(t, equal(3)), tempPath(t, "no/such")
	wantError(t, index.Save(missing), ErrIO, "such")
	wantError(t, errOf(Open(missing)), ErrIO, "such")
	wantError(t, errOf(OpenTrusted(missing)), os.ErrNotExist, "such")
	wantError(t, errOf(Open("go.mod")), ErrBadFile, "")
	saved := must(index.ToBytes())
	wantError(t, errOf(FromBytes(saved[:len(saved)-1])), ErrBadFile, "")
	wantError(t, errOf(FromBytes(nil)), ErrBadFile, "")
}
