// The Go worker of race.rs.
package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"slices"
	"time"

	"boxpairs"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ends(pairs []boxpairs.Pair) uint64 {
	if len(pairs) == 0 {
		return 0
	}
	return uint64(len(pairs)) + uint64(pairs[len(pairs)-1].Second)
}

func mix(sum uint64, pair boxpairs.Pair) uint64 {
	return sum ^ uint64(pair.First) + uint64(pair.Second)
}

func main() {
	index, raw := must(boxpairs.Open("index")), must(os.ReadFile("windows"))
	defer index.Close()
	windows := make([]float64, len(raw)/8)
	must(binary.Decode(raw, binary.LittleEndian, windows))
	buffer := make([]boxpairs.Pair, max(2048, slices.Max(must(index.CountMany(context.Background(), windows, nil)))))

	calls := map[string]func(window []float64, sum uint64) uint64{
		"buffer": func(window []float64, sum uint64) uint64 {
			written, _, err := index.QueryInto(buffer, window)
			return sum + ends(buffer[:must(written, err)])
		},
		"append": func(window []float64, sum uint64) uint64 {
			return sum + ends(must(index.AppendPairs(buffer[:0], window)))
		},
		"new": func(window []float64, sum uint64) uint64 { return sum + ends(must(index.Query(window))) },
		"visit": func(window []float64, sum uint64) uint64 {
			err := index.Visit(window, func(pairs []boxpairs.Pair) bool {
				running := sum
				for _, pair := range pairs {
					running = mix(running, pair)
				}
				sum = running
				return true
			})
			return must(sum, err)
		},
		"loop": func(window []float64, sum uint64) uint64 {
			for pair, err := range index.Pairs(window) {
				if err != nil {
					log.Fatal(err)
				}
				sum = mix(sum, pair)
			}
			return sum
		},
		"all": func(window []float64, sum uint64) uint64 {
			cursor := must(index.Cursor(window))
			defer cursor.Close()
			for pair := range cursor.All() {
				sum = mix(sum, pair)
			}
			return must(sum, cursor.Err())
		},
	}
	for names := bufio.NewScanner(os.Stdin); names.Scan(); {
		call, start, sum := calls[names.Text()], time.Now(), uint64(0)
		for window := range slices.Chunk(windows, 4) {
			sum = call(window, sum)
		}
		fmt.Println(time.Since(start).Nanoseconds(), sum)
	}
}
