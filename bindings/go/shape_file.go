package boxpairs

// Saving and opening shapes.

// #include "shapes.h"
import "C"

// OpenShapes is [Open] for a file that [ShapeIndex.Save] wrote. A file without shapes is
// [ErrBadFile].
func OpenShapes(path string) (*ShapeIndex, error) {
	return openShapes(path, func(name *C.char, out **C.boxpairs_shapes, particulars *C.boxpairs_error) C.boxpairs_status {
		return C.boxpairs_shapes_open(name, out, particulars)
	})
}

// OpenShapesTrusted is [OpenShapes] without the full check. Damage that it misses gives wrong results.
func OpenShapesTrusted(path string) (*ShapeIndex, error) {
	return openShapes(path, func(name *C.char, out **C.boxpairs_shapes, particulars *C.boxpairs_error) C.boxpairs_status {
		return C.boxpairs_shapes_open_trusted(name, out, particulars)
	})
}

func openShapes(
	path string, body func(*C.char, **C.boxpairs_shapes, *C.boxpairs_error) C.boxpairs_status,
) (*ShapeIndex, error) {
	if err := checkShapesLinked(); err != nil {
		return nil, err
	}
	made, err := openFile(path, body)
	if err != nil {
		return nil, err
	}
	return newShapeIndex(made)
}

// ShapesFromBytes copies and checks what [ShapeIndex.ToBytes] returned.
func ShapesFromBytes(saved []byte) (*ShapeIndex, error) {
	if err := checkShapesLinked(); err != nil {
		return nil, err
	}
	var made *C.boxpairs_shapes
	var particulars C.boxpairs_error
	status := C.bridge_shapes_open_from_memory(start[C.uint8_t](saved), C.size_t(len(saved)), &made, &particulars)
	if err := check(status, &particulars); err != nil {
		return nil, err
	}
	return newShapeIndex(made)
}

// Save writes the shapes and their index to one file. [OpenShapes] opens all of it, and [Open] just
// the index. A failure leaves the old file whole.
func (x *ShapeIndex) Save(path string) error {
	shapes, err := x.acquireShapes()
	if err != nil {
		return err
	}
	defer x.shapes.release()
	name, err := cPath(path)
	if err != nil {
		return err
	}
	var particulars C.boxpairs_error
	return check(C.boxpairs_shapes_save(shapes, name, &particulars), &particulars)
}

// ToBytes returns what [ShapeIndex.Save] would write.
func (x *ShapeIndex) ToBytes() ([]byte, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	saved := make([]byte, C.boxpairs_shapes_saved_bytes(shapes))
	var particulars C.boxpairs_error
	status := C.bridge_shapes_save_to_memory(shapes, start[C.uint8_t](saved), C.size_t(len(saved)), &particulars)
	if err := check(status, &particulars); err != nil {
		return nil, err
	}
	return saved, nil
}

// SavedBytes returns the size of the file that [ShapeIndex.Save] would write. See MemoryBytes for
// what it returns after Close.
func (x *ShapeIndex) SavedBytes() int {
	shapes, err := x.acquireShapes()
	if err != nil {
		return x.Index.SavedBytes()
	}
	defer x.shapes.release()
	return int(C.boxpairs_shapes_saved_bytes(shapes))
}

// MemoryBytes returns the bytes that the shapes and their index take, allocated or mapped. Adding
// them up would weigh on every update, so it is done only when asked. After Close, only the figure
// of the embedded Index is still known, and is returned.
func (x *ShapeIndex) MemoryBytes() int {
	shapes, err := x.acquireShapes()
	if err != nil {
		return x.Index.MemoryBytes()
	}
	defer x.shapes.release()
	return int(C.boxpairs_shapes_memory_bytes(shapes))
}

// MemoryBeyond is [Index.MemoryBeyond] for the shapes and their index together.
func (x *ShapeIndex) MemoryBeyond(other *ShapeIndex) (int, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return 0, err
	}
	defer x.shapes.release()
	base, err := other.acquireShapes()
	if err != nil {
		return 0, err
	}
	defer other.shapes.release()
	return int(C.boxpairs_shapes_memory_beyond(shapes, base)), nil
}
