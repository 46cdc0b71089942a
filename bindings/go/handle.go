//go:build cgo

package boxpairs

import (
	"runtime"
	"sync/atomic"
	"unsafe"
)

// handle owns a C object. Whichever ends last, Close or a call in progress, frees it, so Close never waits.
type handle struct {
	object  unsafe.Pointer
	free    func(unsafe.Pointer)
	cleanup runtime.Cleanup
	state   atomic.Uint64 // closedBit, plus the number of calls in progress
}

const closedBit = 1 << 63

func newHandle(object unsafe.Pointer, free func(unsafe.Pointer)) *handle {
	h := &handle{object: object, free: free}
	if object != nil {
		h.cleanup = runtime.AddCleanup(h, free, object)
	}
	return h
}

// acquire keeps the object alive until release, unless it is closed already.
func (h *handle) acquire() error {
	for h != nil {
		state := h.state.Load()
		if state&closedBit != 0 {
			break
		}
		if h.state.CompareAndSwap(state, state+1) {
			return nil
		}
	}
	return ErrClosed
}

// release says whether it freed the object.
func (h *handle) release() bool {
	if h.state.Add(^uint64(0)) != closedBit {
		return false
	}
	h.cleanup.Stop()
	h.free(h.object)
	return true
}

// close says whether it freed the object.
func (h *handle) close() bool {
	if h.acquire() != nil {
		return false
	}
	h.state.Or(closedBit)
	return h.release()
}
