package main

// The library takes and gives WKB, and the service speaks GeoJSON.

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"slices"
)

var errNoPolygon = errors.New("expected a GeoJSON Polygon with at least one ring of [x, y] positions")

// polygonWKB converts a GeoJSON Polygon.
func polygonWKB(text []byte) ([]byte, error) {
	var polygon struct {
		Type        string
		Coordinates [][][]*float64 // pointers, since a null would pass for 0
	}
	if json.Unmarshal(text, &polygon) != nil || polygon.Type != "Polygon" || len(polygon.Coordinates) == 0 {
		return nil, errNoPolygon
	}
	order := binary.LittleEndian
	wkb := order.AppendUint32([]byte{1, 3, 0, 0, 0}, uint32(len(polygon.Coordinates)))
	for _, ring := range polygon.Coordinates {
		if len(ring) < 4 {
			return nil, errNoPolygon
		}
		wkb = order.AppendUint32(wkb, uint32(len(ring)))
		for _, position := range ring {
			if len(position) < 2 || slices.Contains(position, nil) {
				return nil, errNoPolygon
			}
			wkb = order.AppendUint64(wkb, math.Float64bits(*position[0]))
			wkb = order.AppendUint64(wkb, math.Float64bits(*position[1]))
		}
	}
	return wkb, nil
}

type geometry struct {
	Type        string     `json:"type"`
	Coordinates any        `json:"coordinates,omitempty"`
	Geometries  []geometry `json:"geometries,omitempty"`
}

// wkbReader is the unread part of some WKB that the library wrote, and so is well formed,
// little-endian and two-dimensional.
type wkbReader []byte

func (r *wkbReader) take(size int) []byte {
	taken := (*r)[:size]
	*r = (*r)[size:]
	return taken
}

func (r *wkbReader) integer() uint32 { return binary.LittleEndian.Uint32(r.take(4)) }

func (r *wkbReader) number() float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(r.take(8)))
}

func (r *wkbReader) position() [2]float64 { return [2]float64{r.number(), r.number()} }

func (r *wkbReader) line() [][2]float64 { return readList(r, r.position) }

func readList[T any](r *wkbReader, readItem func() T) []T {
	items := make([]T, r.integer())
	for i := range items {
		items[i] = readItem()
	}
	return items
}

func (r *wkbReader) geometry() geometry {
	r.take(1) // the byte order
	names := []string{"Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon",
		"GeometryCollection"}
	read := geometry{Type: names[r.integer()-1]}
	switch read.Type {
	case "Point":
		read.Coordinates = r.position()
	case "LineString":
		read.Coordinates = r.line()
	case "Polygon":
		read.Coordinates = readList(r, r.line)
	case "GeometryCollection":
		read.Geometries = readList(r, r.geometry)
	default:
		read.Coordinates = readList(r, func() any { return r.geometry().Coordinates })
	}
	return read
}
