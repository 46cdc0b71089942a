package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"boxpairs"
)

const header = "name,country,xmin,ymin,xmax,ymax"

type province struct {
	Name    string `json:"name"`
	Country string `json:"country"`
	line    int
}

// A box's id finds its province. A removed one keeps its place, since ids never shift.
type layer struct {
	editing   sync.Mutex   // held for the whole of an edit, so that each starts from the one before
	current   sync.RWMutex // keeps the two fields below in step. An edit holds it only to put its result in place.
	provinces []province
	index     *boxpairs.Index
}

func readLayer(ctx context.Context, path string) (*layer, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(text, []byte("\uFEFF"))))
	if row, _ := rows.Read(); !utf8.Valid(text) || len(row) != 6 || strings.Join(row, ",") != header {
		return nil, fmt.Errorf("%s: expected UTF-8 that starts with the line %s", path, header)
	}
	l := new(layer)
	var boxes []float64
	for row, err := rows.Read(); err != io.EOF; row, err = rows.Read() {
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		line, _ := rows.FieldPos(0)
		box, err := parseBox(row[2:])
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, line, err)
		}
		l.provinces, boxes = append(l.provinces, province{row[0], row[1], line}), append(boxes, box...)
	}

	l.index, err = boxpairs.Build(ctx, boxes, 2, nil)
	if fault := new(boxpairs.Error); errors.As(err, &fault) && fault.Box >= 0 {
		return nil, fmt.Errorf("%s:%d: %w", path, l.provinces[fault.Box].line, err)
	}
	return l, err
}

// parseBox takes only finite numbers, since JSON has no others.
func parseBox(fields []string) ([]float64, error) {
	if len(fields) != 4 {
		return nil, errors.New("expected four numbers: west,south,east,north")
	}
	box := make([]float64, 4)
	for i, field := range fields {
		side, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || math.IsNaN(side) || math.IsInf(side, 0) {
			return nil, fmt.Errorf("%q is not a number like -12.5", field)
		}
		box[i] = side
	}
	return box, nil
}
