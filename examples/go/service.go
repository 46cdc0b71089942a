package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"boxpairs"
)

const mostBodyBytes = 1 << 20

type collection struct {
	Type     string    `json:"type"`
	Matched  uint64    `json:"numberMatched"` // more than Returned when the reply was cut short
	Returned int       `json:"numberReturned"`
	Features []feature `json:"features"`
}

type feature struct {
	Type       string   `json:"type"`
	Geometry   geometry `json:"geometry"`
	Properties struct {
		First  uint32  `json:"first"`
		Second uint32  `json:"second"`
		Area   float64 `json:"area"`
	} `json:"properties"`
}

// service lists at most `most` overlaps in a reply, so that no request can make one large or slow.
type service struct {
	layer *layer
	most  int
}

func newService(l *layer, most int) http.Handler {
	s := service{l, most}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /overlaps", s.listOverlaps)
	routes.HandleFunc("POST /shapes", s.edit)
	routes.HandleFunc("PUT /shapes/{id}", s.edit)
	routes.HandleFunc("DELETE /shapes/{id}", s.edit)
	return routes
}

func (s service) listOverlaps(w http.ResponseWriter, r *http.Request) {
	window, limit, err := parseQuery(r.URL.RawQuery, s.most)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	found, err := s.layer.view(r.Context(), window, limit)
	if err != nil {
		fail(w, err)
		return
	}
	features := make([]feature, len(found.pairs))
	for i, pair := range found.pairs {
		wkb := wkbReader(found.overlaps[i].WKB)
		features[i] = feature{Type: "Feature", Geometry: wkb.geometry()}
		features[i].Properties.First = pair.First
		features[i].Properties.Second = pair.Second
		features[i].Properties.Area = found.overlaps[i].Area
	}
	reply(w, http.StatusOK, "application/geo+json", collection{"FeatureCollection", found.matched, len(features), features})
}

// edit adds a shape on POST, replaces one on PUT, and removes one on DELETE.
func (s service) edit(w http.ResponseWriter, r *http.Request) {
	var id *uint32
	status := http.StatusCreated
	if r.Method != http.MethodPost {
		parsed, err := strconv.ParseUint(r.PathValue("id"), 10, 32)
		if err != nil {
			fail(w, errNoShape)
			return
		}
		given := uint32(parsed)
		id, status = &given, http.StatusOK
	}
	var wkb []byte
	if r.Method != http.MethodDelete {
		var err error
		if wkb, err = readPolygon(w, r); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
	}
	result, err := s.layer.edit(r.Context(), id, wkb)
	if err != nil {
		fail(w, err)
		return
	}
	reply(w, status, "application/json",
		map[string]any{"id": result.id, "begun": s.capped(result.Begun), "ended": s.capped(result.Ended)})
}

func (s service) capped(pairs []boxpairs.Pair) map[string]any {
	listed := make([][2]uint32, min(len(pairs), s.most))
	for i := range listed {
		listed[i] = [2]uint32{pairs[i].First, pairs[i].Second}
	}
	return map[string]any{"numberMatched": len(pairs), "pairs": listed}
}

func readPolygon(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	// A browser lets any page post other types here, but not this one.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return nil, errors.New("expected Content-Type: application/json")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostBodyBytes))
	if err != nil {
		return nil, err
	}
	return polygonWKB(body)
}

func parseQuery(rawQuery string, most int) (window []float64, limit int, err error) {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return nil, 0, err
	}
	if query.Has("bbox") {
		if window, err = parseBox(strings.Split(query.Get("bbox"), ",")); err != nil {
			return nil, 0, err
		}
	}
	if !query.Has("limit") {
		return window, most, nil
	}
	if limit, err = strconv.Atoi(query.Get("limit")); err != nil || limit < 0 {
		return nil, 0, errors.New("limit: expected a whole number, 0 or more")
	}
	return window, min(limit, most), nil
}

func parseBox(fields []string) ([]float64, error) {
	if len(fields) != 4 {
		return nil, errors.New("bbox: expected four numbers: west,south,east,north")
	}
	box := make([]float64, 4)
	for i, field := range fields {
		side, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || math.IsNaN(side) {
			return nil, fmt.Errorf("bbox: %q is not a number like -12.5", field)
		}
		box[i] = side
	}
	return box, nil
}

func fail(w http.ResponseWriter, err error) {
	switch {
	case errors.Is(err, errNoShape):
		http.Error(w, err.Error(), http.StatusNotFound)
	case errors.Is(err, boxpairs.ErrInvalidWindow):
		http.Error(w, "bbox needs west <= east and south <= north; split a view that crosses the antimeridian",
			http.StatusBadRequest)
	case errors.Is(err, boxpairs.ErrInvalidBox), errors.Is(err, boxpairs.ErrInvalidArgument):
		http.Error(w, err.Error(), http.StatusBadRequest)
	default:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

func reply(w http.ResponseWriter, status int, contentType string, value any) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	if err := json.NewEncoder(w).Encode(value); err != nil {
		log.Print(err)
	}
}
