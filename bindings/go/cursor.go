package boxpairs

/*
#include <boxpairs.h>

typedef struct {
    boxpairs_status status;
    size_t written;
    boxpairs_cursor *rest;
} bridge_first;

// A call from Go costs as much as a hundred pairs, so a short answer takes only this one.
static bridge_first bridge_begin(const boxpairs_index *index, const double *window, boxpairs_pair *pairs, size_t room) {
    bridge_first first = {0};
    boxpairs_cursor *cursor;
    first.status = boxpairs_cursor_new(index, window, &cursor);
    if (first.status == BOXPAIRS_OK) first.status = boxpairs_cursor_next(cursor, pairs, room, &first.written);
    if (first.status == BOXPAIRS_MORE) {
        first.rest = cursor;
    } else {
        boxpairs_cursor_free(cursor);
    }
    return first;
}

#cgo noescape bridge_begin
#cgo nocallback bridge_begin
#cgo noescape boxpairs_cursor_next
#cgo nocallback boxpairs_cursor_next
*/
import "C"

import (
	"iter"
	"sync"
	"unsafe"
)

// batches are large enough to hide the cost of a C call, and small enough to stay in the cache.
var batches = sync.Pool{New: func() any { return new(batch) }}

type batch [2048]Pair

// begin writes a query's first pairs. If more remain, it returns a cursor for them.
func begin(index *C.boxpairs_index, window []float64, pairs []Pair) (written int, rest *C.boxpairs_cursor, err error) {
	first := C.bridge_begin(index, start[C.double](window), start[C.boxpairs_pair](pairs), C.size_t(len(pairs)))
	return int(first.written), first.rest, checkQuery(first.status, index, window)
}

func fill(cursor *C.boxpairs_cursor, pairs []Pair) (written int, more bool, err error) {
	var count C.size_t
	status := C.boxpairs_cursor_next(cursor, start[C.boxpairs_pair](pairs), C.size_t(len(pairs)), &count)
	return int(count), status == C.BOXPAIRS_MORE, check(status, nil)
}

func freeCursor(cursor *C.boxpairs_cursor) {
	if cursor != nil {
		C.boxpairs_cursor_free(cursor)
	}
}

// Cursor is a query in progress. It keeps its index alive, so the two can be closed in either order. It serves one
// goroutine at a time, except that any may call Close.
type Cursor struct {
	handle *handle    // of the C cursor, which an answer of one batch does without
	inside sync.Mutex // sharing a cursor by mistake must not corrupt the C side
	more   bool       // whether the C cursor has pairs left
	buffer *batch
	// The buffer's first filled pairs are the latest of all those fetched into it, of which the user has taken some.
	filled         int
	fetched, taken uint64
	err            error
}

// Cursor starts a query whose pairs can be taken a buffer at a time.
func (x *Index) Cursor(window []float64) (*Cursor, error) {
	index, err := x.acquire(window)
	if err != nil {
		return nil, err
	}
	defer x.release()
	buffer := batches.Get().(*batch)
	written, rest, err := begin(index, window, buffer[:])
	if err != nil {
		return nil, err
	}
	handle := newHandle(unsafe.Pointer(rest), func(rest unsafe.Pointer) { freeCursor((*C.boxpairs_cursor)(rest)) })
	return &Cursor{handle: handle, more: rest != nil, buffer: buffer, filled: written, fetched: uint64(written)}, nil
}

// waiting returns the pairs that are fetched and not taken.
func (c *Cursor) waiting() []Pair { return c.buffer[c.filled-int(c.fetched-c.taken) : c.filled] }

func (c *Cursor) fetch(pairs []Pair) (written int, err error) {
	if c.more {
		written, c.more, err = fill((*C.boxpairs_cursor)(c.handle.object), pairs)
		// A cursor that has failed goes on failing, and must not seem to have ended.
		c.more = c.more || err != nil
	}
	return written, err
}

func (c *Cursor) release() {
	if c.handle.release() {
		batches.Put(c.buffer)
	}
}

// Fill writes the next pairs, and says whether more remain. Entries past written may be overwritten too.
func (c *Cursor) Fill(pairs []Pair) (written int, more bool, err error) {
	if c == nil || c.handle.acquire() != nil {
		return 0, false, ErrClosed
	}
	defer c.release()
	c.inside.Lock()
	defer c.inside.Unlock()
	held := copy(pairs, c.waiting())
	if c.taken += uint64(held); c.taken < c.fetched {
		return held, true, nil
	}
	written, err = c.fetch(pairs[held:])
	return held + written, c.more && err == nil, err
}

// lend returns the next pairs without taking them. If there are any, they are the caller's until release.
func (c *Cursor) lend() []Pair {
	if c.err = c.handle.acquire(); c.err != nil {
		return nil
	}
	c.inside.Lock()
	defer c.inside.Unlock()
	if c.taken == c.fetched {
		c.filled, c.err = c.fetch(c.buffer[:])
		c.fetched += uint64(c.filled)
	}
	if c.filled == 0 {
		c.release()
		return nil
	}
	return c.waiting()
}

// All yields the pairs that remain. After a break, the cursor goes on from the next pair. Check [Cursor.Err] after the
// loop.
func (c *Cursor) All() iter.Seq[Pair] {
	// Go inlines a loop's body only into code without a defer, so after a panic it is the cleanup that frees the cursor.
	return func(yield func(Pair) bool) {
		for pairs := c.lend(); len(pairs) > 0; pairs = c.lend() {
			taken := c.taken
			for _, pair := range pairs {
				taken++
				if c.taken = taken; !yield(pair) {
					c.release()
					return
				}
				if c.taken != taken {
					break // the loop's body took pairs too
				}
			}
			c.release()
		}
	}
}

// Err returns the error that ended the last loop over [Cursor.All], if one did.
func (c *Cursor) Err() error { return c.err }

// Close frees the cursor. It may be called again, and always returns nil.
func (c *Cursor) Close() error {
	if c != nil && c.handle.close() {
		batches.Put(c.buffer)
	}
	return nil
}

// Visit hands the pairs to visit in slices, which are valid until it returns, and stops when it returns false.
func (x *Index) Visit(window []float64, visit func([]Pair) bool) error {
	if err := checkVisitor(visit); err != nil {
		return err
	}
	index, err := x.acquire(window)
	if err != nil {
		return err
	}
	buffer := batches.Get().(*batch)
	defer batches.Put(buffer)
	written, rest, err := begin(index, window, buffer[:])
	x.release()
	defer freeCursor(rest)
	for more := rest != nil; written > 0 && visit(buffer[:written:written]) && more; {
		written, more, err = fill(rest, buffer[:])
	}
	return err
}

// Pairs yields the pairs one by one, with a nil error. If the query fails, the last thing that it yields is the error.
// Each loop is a new query.
func (x *Index) Pairs(window []float64) iter.Seq2[Pair, error] {
	// As in All, there is no defer.
	return func(yield func(Pair, error) bool) {
		c, err := x.Cursor(window)
		if err == nil {
			for pairs := c.lend(); len(pairs) > 0; pairs = c.lend() {
				c.taken = c.fetched
				c.release() // nobody else can close this cursor
				for _, pair := range pairs {
					if !yield(pair, nil) {
						c.Close()
						return
					}
				}
			}
			err = c.err
			c.Close()
		}
		if err != nil {
			yield(Pair{}, err)
		}
	}
}
