package boxpairs

// #include <boxpairs.h>
import "C"

import (
	"errors"
	"fmt"
)

// ErrClosed is returned by an [Index] or a [Cursor] after Close. Every other failure is an [*Error].
var ErrClosed = errors.New("boxpairs: use after Close")

// Status is a kind of failure. Test for one with [errors.Is].
type Status int32

const (
	ErrInvalidArgument Status = C.BOXPAIRS_ERROR_INVALID_ARGUMENT // a length, an option or an id is out of range
	ErrInvalidBox      Status = C.BOXPAIRS_ERROR_INVALID_BOX      // a NaN, or a minimum above its maximum
	ErrInvalidWindow   Status = C.BOXPAIRS_ERROR_INVALID_WINDOW   // the same in a window
	ErrTooLarge        Status = C.BOXPAIRS_ERROR_TOO_LARGE        // past a stated limit or the memory limit
	ErrOutOfMemory     Status = C.BOXPAIRS_ERROR_OUT_OF_MEMORY    // the system refused memory
	ErrIO              Status = C.BOXPAIRS_ERROR_IO               // a file could not be read or written
	ErrBadFile         Status = C.BOXPAIRS_ERROR_BAD_FILE         // damaged, not an index, or from a newer format
	ErrCancelled       Status = C.BOXPAIRS_ERROR_CANCELLED        // the context ended, or the filter failed
	ErrInternal        Status = C.BOXPAIRS_ERROR_INTERNAL         // a bug in the library
)

func (s Status) Error() string {
	return C.GoString(C.boxpairs_status_message(C.boxpairs_status(s)))
}

// Error holds the particulars of a failure. Get it with [errors.As].
type Error struct {
	Status  Status
	Box     int // the id of the box at fault, or -1
	Message string
	cause   error
}

func (e *Error) Error() string { return "boxpairs: " + e.Message }

// Is matches the error's status.
func (e *Error) Is(target error) bool { return target == e.Status }

// Unwrap returns the context's or the filter's error after a cancellation, or the system's for a file that could not be
// opened.
func (e *Error) Unwrap() error { return e.cause }

func failf(status Status, format string, values ...any) *Error {
	return &Error{Status: status, Box: -1, Message: fmt.Sprintf(format, values...)}
}

// checkQuery is check for a query of a window, which gives no particulars of its own.
func checkQuery(status C.boxpairs_status, index *C.boxpairs_index, window []float64) error {
	if status != C.BOXPAIRS_ERROR_INVALID_WINDOW {
		return check(status, nil)
	}
	// With a copy, the caller's window does not have to be on the heap.
	sides := make([]float64, len(window))
	copy(sides, window)
	particulars := new(C.boxpairs_error)
	C.boxpairs_check_query(index, C.BOXPAIRS_SET_A, nil, start[C.double](sides), particulars)
	return check(status, particulars)
}

// check turns a C status, and the particulars if the call gives them, into an error or nil.
func check(status C.boxpairs_status, particulars *C.boxpairs_error) error {
	if status >= 0 {
		return nil
	}
	if particulars == nil {
		return failf(Status(status), "%v", Status(status))
	}
	err := failf(Status(status), "%s", C.GoString(&particulars.message[0]))
	if particulars.box != C.UINT64_MAX {
		err.Box = int(particulars.box)
	}
	return err
}
