package boxpairs

import "testing"

// record has what a caller may hand over in the same object as a pointer, which cgo's check must not hold against it.
type record struct {
	next    *record
	saved   [1 << 14]byte
	numbers [8]float64
	pairs   [3000]Pair
}

func TestSlicesMayLieBesidePointers(t *testing.T) {
	r := &record{next: new(record), numbers: [8]float64{0, 0, 2, 2, 1, 1, 3, 3}}
	boxes, window, want := r.numbers[:], r.numbers[4:], []Pair{{0, 1}}
	size := copy(r.saved[1:], must(indexOf(t, boxes).ToBytes()))
	index := must(FromBytes(r.saved[1:][:size]))
	defer index.Close()

	same(t, "AppendPairs", must(index.AppendPairs(r.pairs[:0], window)), want)
	written, _, err := index.QueryInto(r.pairs[:], window)
	same(t, "QueryInto", r.pairs[:must(written, err)], want)
	same(t, "QueryMany", must(index.QueryMany(t.Context(), boxes, nil)).At(1), want)
	var joined []Pair
	must(0, Join(t.Context(), boxes, 2, window, nil, collect(&joined)))
	same(t, "Join", joined, want)

	cursor := must(indexOf(t, equal(100)).Cursor(nil))
	defer cursor.Close()
	written, _, err = cursor.Fill(r.pairs[:])
	same(t, "Fill", []int{must(written, err)}, []int{len(r.pairs)})
	wantError(t, errOf(FromBytes(r.saved[:0])), ErrBadFile, "")
}
