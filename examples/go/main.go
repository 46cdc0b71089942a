// Overlaps serves, on loopback, the overlaps of a polygon layer as GeoJSON, and takes edits while it
// does. It starts from a saved shape index, and saves its edits to the same file.
//
//	boxpairs build --shapes --geographic ../data/cantons.gpkg -o cantons.bpx
//	overlaps [-port 8080] [-cap 1000] cantons.bpx
//	curl 'http://127.0.0.1:8080/overlaps?bbox=8,47,9,48&limit=10'
//	curl --json '{"type": "Polygon", "coordinates": [[[8,47], [8.1,47], [8,47.1], [8,47]]]}' \
//		http://127.0.0.1:8080/shapes
//	curl -X DELETE http://127.0.0.1:8080/shapes/26
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// saveEvery is the most work that a crash can lose.
const saveEvery = 10 * time.Second

func main() {
	port := flag.Int("port", 8080, "the port on 127.0.0.1; 0 picks a free one")
	most := flag.Int("cap", 1000, "the most overlaps in a reply")
	flag.Parse()
	if flag.NArg() != 1 || *most < 1 {
		fmt.Fprintln(os.Stderr, "usage: overlaps [-port N] [-cap N] FILE.bpx, with a cap of at least 1")
		os.Exit(2)
	}
	log.SetFlags(0)
	stopped, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := serve(stopped, flag.Arg(0), *port, *most); err != nil {
		log.Fatal(err)
	}
}

// serve runs until the context ends. It then lets the requests in progress finish, and saves.
func serve(stopped context.Context, path string, port, most int) error {
	l, err := openLayer(path)
	if err != nil {
		return err
	}
	defer l.versions.Close()
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port))
	if err != nil {
		return err
	}
	fmt.Printf("http://%s/overlaps\n", listener.Addr())
	server := http.Server{Handler: newService(l, most), ReadTimeout: time.Minute, WriteTimeout: time.Minute}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()

	for ticks := time.Tick(saveEvery); ; {
		select {
		case <-ticks:
			if err := l.save(); err != nil {
				log.Print(err)
			}
		case err := <-failed:
			return errors.Join(err, l.save())
		case <-stopped.Done():
			return errors.Join(server.Shutdown(context.Background()), l.save())
		}
	}
}
