package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"strconv"

	"boxpairs"
)

const mostBodyBytes = 1 << 12

var errNoProvince = errors.New("there is no province with that id")

// placed is the body of a POST or a PUT. Its numbers are pointers, since a null would pass for 0.
type placed struct {
	province
	BBox []*float64 `json:"bbox"`
	box  []float64
}

// outcome tells which provinces the edited one now overlaps.
type outcome struct {
	ID       uint32     `json:"id"`
	Matched  int        `json:"numberMatched"`
	Overlaps []province `json:"overlaps"`
}

// editHandler adds a province if the path has no id, removes one on DELETE, and otherwise replaces one.
func editHandler(l *layer, most int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var to *placed
		if r.Method != http.MethodDelete {
			var err error
			if to, err = readPlaced(w, r); err != nil {
				http.Error(w, err.Error(), http.StatusBadRequest)
				return
			}
		}
		result, err := l.edit(r.Context(), r.PathValue("id"), to, most)
		switch {
		case errors.Is(err, errNoProvince):
			http.Error(w, err.Error(), http.StatusNotFound)
		case errors.Is(err, boxpairs.ErrInvalidBox):
			http.Error(w, "bbox needs west <= east and south <= north", http.StatusBadRequest)
		case err != nil:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		case r.Method == http.MethodPost:
			reply(w, http.StatusCreated, "application/json", result)
		default:
			reply(w, http.StatusOK, "application/json", result)
		}
	}
}

func readPlaced(w http.ResponseWriter, r *http.Request) (*placed, error) {
	// A browser lets any page post other types here, but not this one.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return nil, errors.New("expected Content-Type: application/json")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostBodyBytes))
	if err != nil {
		return nil, err
	}
	to := new(placed)
	if err := json.Unmarshal(body, to); err != nil {
		return nil, err
	}
	if len(to.BBox) != 4 || slices.Contains(to.BBox, nil) {
		return nil, errors.New("bbox: expected four numbers: west,south,east,north")
	}
	for _, side := range to.BBox {
		to.box = append(to.box, *side)
	}
	return to, nil
}

// edit puts a province in place, or with nil removes it. An empty idText asks for a new id. A failure changes nothing.
func (l *layer) edit(ctx context.Context, idText string, to *placed, most int) (*outcome, error) {
	l.editing.Lock()
	defer l.editing.Unlock()
	id, err := l.find(idText)
	if err != nil {
		return nil, err
	}
	edit := boxpairs.Edit{Removed: []uint32{id}}
	if to != nil {
		edit = boxpairs.Edit{IDs: []uint32{id}, Boxes: to.box}
	}
	// Views are answered from the old index meanwhile.
	next, err := l.index.Update(ctx, edit, nil)
	if err != nil {
		return nil, err
	}
	partners, err := next.Partners(boxpairs.SetA, id)
	if err != nil {
		next.Close()
		return nil, err
	}
	l.publish(next, id, to)

	slices.Sort(partners)
	result := &outcome{id, len(partners), make([]province, min(len(partners), most))}
	for i := range result.Overlaps {
		result.Overlaps[i] = l.provinces[partners[i]]
	}
	return result, nil
}

func (l *layer) find(idText string) (uint32, error) {
	if idText == "" {
		return uint32(len(l.provinces)), nil
	}
	id, err := strconv.ParseUint(idText, 10, 32)
	if err == nil {
		_, err = l.index.Box(boxpairs.SetA, uint32(id))
	}
	if err != nil {
		return 0, errNoProvince
	}
	return uint32(id), nil
}

func (l *layer) publish(next *boxpairs.Index, id uint32, to *placed) {
	defer l.index.Close()
	l.current.Lock()
	defer l.current.Unlock()
	l.index = next
	switch {
	case int(id) == len(l.provinces):
		l.provinces = append(l.provinces, to.province)
	case to != nil:
		l.provinces[id] = to.province
	}
}
