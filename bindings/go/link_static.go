//go:build boxpairs_static && !boxpairs_nopkgconfig

package boxpairs

// #cgo pkg-config: boxpairs-static
import "C"
