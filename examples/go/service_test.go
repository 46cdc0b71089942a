package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"boxpairs"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func rectangle(west, south, east, north int) string {
	return fmt.Sprintf(`{"type":"Polygon","coordinates":[[[%d,%d],[%d,%[2]d],[%[3]d,%d],[%[1]d,%[4]d],[%[1]d,%[2]d]]]}`,
		west, south, east, north)
}

// savedLayer saves an index of GeoJSON polygons, and returns its path.
func savedLayer(t *testing.T, polygons ...string) string {
	var shapes [][]byte
	for _, polygon := range polygons {
		shapes = append(shapes, must(polygonWKB([]byte(polygon))))
	}
	index := must(boxpairs.BuildShapes(t.Context(), shapes, boxpairs.ShapeRule{}, nil))
	defer index.Close()
	path := filepath.Join(t.TempDir(), "layer.bpx")
	must(0, index.Save(path))
	return path
}

func start(t *testing.T, path string, most int) (*layer, http.Handler) {
	l := must(openLayer(path))
	t.Cleanup(func() { l.versions.Close() })
	return l, newService(l, most)
}

// send takes a request such as "DELETE /shapes/1", and gives the reply's status and text.
func send(service http.Handler, line, body string) string {
	method, target, _ := strings.Cut(line, " ")
	request, reply := httptest.NewRequest(method, target, strings.NewReader(body)), httptest.NewRecorder()
	if body != "" {
		request.Header.Set("Content-Type", "application/json; charset=utf-8")
	}
	service.ServeHTTP(reply, request)
	return fmt.Sprint(reply.Code, " ", reply.Body)
}

// follow sends each step's request and body, and looks for its third string in the reply.
func follow(t *testing.T, service http.Handler, steps [][3]string) {
	t.Helper()
	for _, step := range steps {
		if got := send(service, step[0], step[1]); !strings.Contains(got, step[2]) {
			t.Errorf("%s: got %s, want %s", step[0], got, step[2])
		}
	}
}

func TestEditsChangeLaterViewsAndOutlastARestart(t *testing.T) {
	path := savedLayer(t, rectangle(0, 0, 4, 4), rectangle(3, 3, 6, 6))
	l, service := start(t, path, 1)
	follow(t, service, [][3]string{
		{"POST /shapes", rectangle(2, 2, 5, 5), `201 {"begun":{"numberMatched":2,"pairs":[[0,2]]},`},
		{"GET /overlaps", "", `"numberMatched":3,"numberReturned":1,`},
		{"GET /overlaps?bbox=0,0,2,2&limit=0", "", `"numberMatched":1,"numberReturned":0,"features":[]`},
		{"PUT /shapes/0", rectangle(0, 0, 3, 3), `"ended":{"numberMatched":1,"pairs":[[0,1]]},"id":0}`},
		{"DELETE /shapes/1", "", `"ended":{"numberMatched":1,"pairs":[[1,2]]},"id":1}`},
	})
	must(0, l.save())
	_, restarted := start(t, path, 1)
	follow(t, restarted, [][3]string{
		{"GET /overlaps", "", `"numberMatched":1,`},
		{"GET /overlaps", "", `"properties":{"first":0,"second":2,"area":1}`},
		{"GET /overlaps", "", `[2,3]`},
		{"POST /shapes", rectangle(9, 9, 10, 10), `"id":3}`},
	})
}

func TestBadRequestsChangeNothing(t *testing.T) {
	l, service := start(t, savedLayer(t, rectangle(0, 0, 4, 4)), 10)
	follow(t, service, [][3]string{
		{"DELETE /shapes/1", "", "404 there is no shape"},
		{"DELETE /shapes/-1", "", "404 there is no shape"},
		{"POST /shapes", `{"type":"Point","coordinates":[0,0]}`, "400 expected a GeoJSON Polygon"},
		{"POST /shapes", strings.Replace(rectangle(7, 0, 9, 9), "7", "null", 1), "400 expected a GeoJSON Polygon"},
		{"POST /shapes", strings.Repeat(" ", mostBodyBytes+1), "400 http: request body too large"},
		{"POST /shapes", "", "400 expected Content-Type"},
		{"GET /overlaps?bbox=1,2,3", "", "400 bbox: expected four numbers"},
		{"GET /overlaps?bbox=1,2,3,NaN", "", `400 bbox: "NaN" is not a number`},
		{"GET /overlaps?bbox=170,0,-170,9", "", "antimeridian"},
		{"GET /overlaps?limit=-1", "", "400 limit"},
	})
	if l.unsaved.Load() {
		t.Error("a bad request was taken for an edit")
	}
}

func TestAnOverlapInSeveralPieces(t *testing.T) {
	arch := `{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,2],[2,2],[2,0],[3,0],[3,3],[0,3],[0,0]]]}`
	_, service := start(t, savedLayer(t, arch, rectangle(0, 0, 3, 1)), 10)
	follow(t, service, [][3]string{{"GET /overlaps", "", `{"type":"MultiPolygon","coordinates":[[[[`}})
}

// Shape 1 jumps on and off shape 0. A view that mixed two versions would list a pair with no area.
func TestViewsStayWholeDuringEditsAndSaves(t *testing.T) {
	const workers, rounds = 4, 40
	l, service := start(t, savedLayer(t, rectangle(0, 0, 9, 9), rectangle(0, 0, 1, 1)), 10)
	var group sync.WaitGroup
	for worker := range workers {
		group.Add(1)
		go func() {
			defer group.Done()
			for round := range rounds {
				x := round % 2 * 20
				follow(t, service, [][3]string{{"PUT /shapes/1", rectangle(x, 0, x+1, 1), "200 "}})
				var view collection
				must(0, json.Unmarshal([]byte(send(service, "GET /overlaps", "")[4:]), &view))
				if int(view.Matched) != len(view.Features) || view.Matched > 0 && view.Features[0].Properties.Area != 1 {
					t.Error(view)
				}
				if worker == 0 && round%10 == 0 {
					must(0, l.save())
				}
			}
		}()
	}
	group.Wait()
}
