//go:build boxpairs_nopkgconfig

package boxpairs

// #cgo LDFLAGS: -lboxpairs
import "C"
