// Overlaps serves, on loopback, the overlaps of provinces' bounding boxes in a map view as GeoJSON, and takes
// edits while it does. They last until it stops.
//
//	overlaps [-port 8080] [-cap 1000] ../data/provinces.csv
//	curl 'http://127.0.0.1:8080/overlaps?bbox=5.9,45.8,10.5,47.8&limit=10'
//	curl --json '{"name": "Atlantis", "bbox": [8, 47, 8.1, 47.1]}' http://127.0.0.1:8080/provinces
//	curl -X DELETE http://127.0.0.1:8080/provinces/4556
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"time"
)

func main() {
	port := flag.Int("port", 8080, "the port on 127.0.0.1; 0 picks a free one")
	most := flag.Int("cap", 1000, "the most overlaps in a reply")
	flag.Parse()
	if flag.NArg() != 1 || *most < 1 {
		fmt.Fprintln(os.Stderr, "usage: overlaps [-port N] [-cap N] FILE, with a cap of at least 1")
		os.Exit(2)
	}
	log.SetFlags(0)
	log.Fatal(serve(flag.Arg(0), *port, *most))
}

func serve(path string, port, most int) error {
	provinces, err := readLayer(context.Background(), path)
	if err != nil {
		return err
	}
	defer func() { provinces.index.Close() }()
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port))
	if err != nil {
		return err
	}
	fmt.Printf("http://%s/overlaps\n", listener.Addr())
	server := http.Server{Handler: newService(provinces, most), ReadTimeout: time.Minute, WriteTimeout: time.Minute}
	return server.Serve(listener)
}
