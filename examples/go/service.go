package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"log"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"boxpairs"
)

type collection struct {
	Type     string    `json:"type"`
	Matched  uint64    `json:"numberMatched"` // more than Returned when the reply was cut short
	Returned int       `json:"numberReturned"`
	Features []feature `json:"features"`
}

type feature struct {
	Type       string              `json:"type"`
	Geometry   geometry            `json:"geometry"`
	Properties map[string]province `json:"properties"`
}

type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

// newService answers with at most `most` features, so no view can make a reply large or slow.
func newService(l *layer, most int) http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /overlaps", func(w http.ResponseWriter, r *http.Request) {
		view, limit, err := parseRequest(r.URL.RawQuery, most)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		found, err := l.overlaps(view, limit)
		switch {
		case errors.Is(err, boxpairs.ErrInvalidWindow):
			http.Error(w, "bbox needs west <= east and south <= north; split a view that crosses the antimeridian",
				http.StatusBadRequest)
		case err != nil:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		default:
			reply(w, http.StatusOK, "application/geo+json", found)
		}
	})
	routes.HandleFunc("POST /provinces", editHandler(l, most))
	routes.HandleFunc("PUT /provinces/{id}", editHandler(l, most))
	routes.HandleFunc("DELETE /provinces/{id}", editHandler(l, most))
	return routes
}

func reply(w http.ResponseWriter, status int, contentType string, value any) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	if err := json.NewEncoder(w).Encode(value); err != nil {
		log.Print(err)
	}
}

func parseRequest(rawQuery string, most int) (view []float64, limit int, err error) {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return nil, 0, err
	}
	if query.Has("bbox") {
		if view, err = parseBox(strings.Split(query.Get("bbox"), ",")); err != nil {
			return nil, 0, errors.New("bbox: " + err.Error())
		}
	}
	if !query.Has("limit") {
		return view, most, nil
	}
	if limit, err = strconv.Atoi(query.Get("limit")); err != nil || limit < 0 {
		return nil, 0, errors.New("limit: expected a whole number, 0 or more")
	}
	return view, min(limit, most), nil
}

func (l *layer) overlaps(view []float64, limit int) (*collection, error) {
	l.current.RLock()
	defer l.current.RUnlock()
	matched, err := l.index.Count(view)
	if err != nil {
		return nil, err
	}
	pairs := make([]boxpairs.Pair, min(uint64(limit), matched))
	written, _, err := l.index.QueryInto(pairs, view)
	if err != nil {
		return nil, err
	}
	features := make([]feature, written)
	for i, pair := range pairs[:written] {
		names := map[string]province{"first": l.provinces[pair.First], "second": l.provinces[pair.Second]}
		a, aErr := l.index.Box(boxpairs.SetA, pair.First)
		b, bErr := l.index.Box(boxpairs.SetA, pair.Second)
		if err := cmp.Or(aErr, bErr); err != nil {
			return nil, err
		}
		features[i] = feature{"Feature", overlap(a, b), names}
	}
	return &collection{"FeatureCollection", matched, written, features}, nil
}

// overlap is a point or a line for boxes that only touch, since a polygon without area is not valid.
func overlap(a, b []float64) geometry {
	west, south, east, north := max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
	switch {
	case west == east && south == north:
		return geometry{"Point", [2]float64{west, south}}
	case west == east || south == north:
		return geometry{"LineString", [][2]float64{{west, south}, {east, north}}}
	default:
		ring := [][2]float64{{west, south}, {east, south}, {east, north}, {west, north}, {west, south}}
		return geometry{"Polygon", [][][2]float64{ring}}
	}
}
