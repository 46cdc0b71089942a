package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
)

func serviceOf(t *testing.T, rows string, most int) http.Handler {
	l, err := readLayer(t.Context(), fileOf(t, header+"\n"+rows))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.index.Close() })
	return newService(l, most)
}

// send takes a request such as "DELETE /provinces/1", and gives the reply's status and text.
func send(service http.Handler, line, body string) string {
	method, target, _ := strings.Cut(line, " ")
	request, reply := httptest.NewRequest(method, target, strings.NewReader(body)), httptest.NewRecorder()
	if body != "" {
		request.Header.Set("Content-Type", "application/json; charset=utf-8")
	}
	service.ServeHTTP(reply, request)
	return fmt.Sprint(reply.Code, " ", reply.Body)
}

func TestEditsChangeLaterViewsAndRefusedOnesDoNot(t *testing.T) {
	service := serviceOf(t, "A,X,0,0,2,2\nB,X,1,1,3,3", 1)
	for _, step := range [][3]string{
		{"POST /provinces", `{"name":"C","bbox":[2,2,5,5]}`,
			`201 {"id":2,"numberMatched":2,"overlaps":[{"name":"A","country":"X"}]}`},
		{"PUT /provinces/0", `{"name":"D","bbox":[5,5,6,6]}`, `200 {"id":0,"numberMatched":1,"overlaps":[{"name":"C"`},
		{"DELETE /provinces/1", "", `200 {"id":1,"numberMatched":0,"overlaps":[]}`},
		{"DELETE /provinces/1", "", "404 there is no province"},
		{"DELETE /provinces/-1", "", "404 there is no province"},
		{"PUT /provinces/3", `{"bbox":[0,0,9,9]}`, "404 there is no province"},
		{"PUT /provinces/0", `{"bbox":[9,0,0,9]}`, "400 bbox needs west <= east"},
		{"POST /provinces", `{"bbox":[0,0,9]}`, "400 bbox: expected four numbers"},
		{"POST /provinces", `{"bbox":[null,0,9,9]}`, "400 bbox: expected four numbers"},
		{"POST /provinces", `{"bbox":[0,0,9,9]} {}`, "400 invalid character"},
		{"POST /provinces", strings.Repeat(" ", mostBodyBytes+1), "400 http: request body too large"},
		{"POST /provinces", "", "400 expected Content-Type"},
		{"GET /overlaps", "", `"numberMatched":1,`},
		{"GET /overlaps", "", `[5,5]},"properties":{"first":{"name":"D","country":""},"second":{"name":"C"`},
	} {
		if got := send(service, step[0], step[1]); !strings.Contains(got, step[2]) {
			t.Errorf("%s: got %s, want %s", step[0], got, step[2])
		}
	}
}

// Each province is a point named after where it lies, so a view that mixed two versions would show it.
func TestViewsStayWholeDuringEdits(t *testing.T) {
	const workers, rounds = 4, 40
	service := serviceOf(t, "floor,X,0,0,1000,0", 1000)
	var group sync.WaitGroup
	for worker := range workers {
		group.Add(1)
		go func() {
			defer group.Done()
			for round := range rounds {
				x, line := worker*rounds+round, "POST /provinces"
				if round%2 == 1 {
					line = "PUT /provinces/1"
				}
				send(service, line, fmt.Sprintf(`{"name":"[%d 0]","bbox":[%d,0,%d,0]}`, x, x, x))
				var view collection
				if err := json.Unmarshal([]byte(send(service, "GET /overlaps", "")[4:]), &view); err != nil {
					t.Error(err)
				}
				for _, found := range view.Features {
					if fmt.Sprint(found.Geometry.Coordinates) != found.Properties["second"].Name {
						t.Error(found)
					}
				}
			}
		}()
	}
	group.Wait()
	if got := send(service, "GET /overlaps?limit=0", ""); !strings.Contains(got, fmt.Sprintf(":%d,", workers*rounds/2)) {
		t.Error("an edit was lost:", got)
	}
}
