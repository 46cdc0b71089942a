package boxpairs

// #include "bridge.h"
import "C"

import (
	"errors"
	"os"
	"strings"
)

// Open maps a saved index and checks all of it. While the index is open the file may be replaced, as [Index.Save]
// does, or deleted, but not written to. If there is no such file, the error also matches [os.ErrNotExist].
func Open(path string) (*Index, error) {
	return open(path, func(name *C.char, out **C.boxpairs_index, particulars *C.boxpairs_error) C.boxpairs_status {
		return C.boxpairs_open(name, out, particulars)
	})
}

// OpenTrusted is [Open] without the full check. Damage that it misses gives wrong pairs.
func OpenTrusted(path string) (*Index, error) {
	return open(path, func(name *C.char, out **C.boxpairs_index, particulars *C.boxpairs_error) C.boxpairs_status {
		return C.boxpairs_open_trusted(name, out, particulars)
	})
}

func open(path string, body func(*C.char, **C.boxpairs_index, *C.boxpairs_error) C.boxpairs_status) (*Index, error) {
	made, err := openFile(path, body)
	if err != nil {
		return nil, err
	}
	return newIndex(made), nil
}

// openFile makes the C call in body, which opens a file and gives a handle.
func openFile[Pointer any](
	path string, body func(*C.char, *Pointer, *C.boxpairs_error) C.boxpairs_status,
) (made Pointer, err error) {
	name, err := cPath(path)
	if err != nil {
		return made, err
	}
	var particulars C.boxpairs_error
	err = check(body(name, &made, &particulars), &particulars)
	// The C interface gives the system's error only as text.
	if failure := new(Error); errors.As(err, &failure) && failure.Status == ErrIO {
		_, failure.cause = os.Stat(path)
	}
	return made, err
}

// FromBytes copies and checks a saved index.
func FromBytes(saved []byte) (*Index, error) {
	var made *C.boxpairs_index
	var particulars C.boxpairs_error
	status := C.bridge_open_from_memory(start[C.uint8_t](saved), C.size_t(len(saved)), &made, &particulars)
	if err := check(status, &particulars); err != nil {
		return nil, err
	}
	return newIndex(made), nil
}

// Save writes the index to a file. A failure leaves the old file whole.
func (x *Index) Save(path string) error {
	index, err := x.acquire(nil)
	if err != nil {
		return err
	}
	defer x.release()
	name, err := cPath(path)
	if err != nil {
		return err
	}
	var particulars C.boxpairs_error
	return check(C.boxpairs_save(index, name, &particulars), &particulars)
}

// ToBytes returns what [Index.Save] would write.
func (x *Index) ToBytes() ([]byte, error) {
	index, err := x.acquire(nil)
	if err != nil {
		return nil, err
	}
	defer x.release()
	saved := make([]byte, x.savedBytes)
	var particulars C.boxpairs_error
	status := C.bridge_save_to_memory(index, start[C.uint8_t](saved), C.size_t(len(saved)), &particulars)
	if err := check(status, &particulars); err != nil {
		return nil, err
	}
	return saved, nil
}

func cPath(path string) (*C.char, error) {
	if strings.ContainsRune(path, 0) {
		return nil, failf(ErrInvalidArgument, "the path %q has a NUL in it", path)
	}
	return start[C.char]([]byte(path + "\x00")), nil
}
