//go:build !cgo

package boxpairs

// Without cgo every other file is left out. Go has no #error, so this type error says what is wrong.
const _ int = "boxpairs needs cgo: set CGO_ENABLED=1 and have a C compiler for the target"
