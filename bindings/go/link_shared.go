//go:build !boxpairs_static && !boxpairs_nopkgconfig

package boxpairs

// Go prints pkg-config's arguments when it fails, so the unused variable says what to do then.

// #cgo pkg-config: "--define-variable=hint=if not found, run make go or make install in the clone. See docs/go.md"
// #cgo pkg-config: boxpairs
import "C"
