package boxpairs

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime/cgo"
	"unsafe"
)

// relayPairs is how many pairs of a join make a switch of goroutines worth its cost.
const relayPairs = 1 << 15

// call is one C call that takes options, and so may call back.
//
// A panic or Goexit in a callback would discard the C frames beneath it while the library's threads still use them.
// So when there is user code to run, the C call gets a goroutine of its own and relays the work to the caller's.
type call struct {
	ctx      context.Context
	progress func(float64)
	visit    func([]Pair) bool
	filter   func(Candidates) error
	dims     int

	options     *C.boxpairs_options
	self        C.uintptr_t
	particulars *C.boxpairs_error

	relayed chan func() bool // unbuffered, so a send also means that the work before it is finished
	left    chan struct{}    // closed when the caller wants no more
	// One buffer is filled while the caller reads the other.
	filling, lent []Pair
	candidates    Candidates
	refusal       error // the filter's
}

// run makes the C call in body. A visitor that stops it is no error.
func run(
	ctx context.Context, options Options, dims int, visit func([]Pair) bool, body func(*call) C.boxpairs_status,
) error {
	if ctx == nil {
		return failf(ErrInvalidArgument, "the context is nil")
	}
	c := &call{ctx: ctx, progress: options.Progress, visit: visit, filter: options.Filter, dims: dims}
	c.particulars = new(C.boxpairs_error)
	if c.options = C.boxpairs_options_new(); c.options == nil {
		return check(C.BOXPAIRS_ERROR_OUT_OF_MEMORY, nil)
	}
	defer C.boxpairs_options_free(c.options)
	if err := options.apply(c.options); err != nil {
		return err
	}
	relays := c.progress != nil || visit != nil || c.filter != nil
	if relays || ctx.Done() != nil {
		self := cgo.NewHandle(c)
		defer self.Delete()
		c.self = C.uintptr_t(self)
		C.bridge_set_progress(c.options, c.self)
	}
	if c.filter != nil {
		C.bridge_set_filter(c.options, c.self)
	}

	var status C.boxpairs_status
	switch {
	case ctx.Err() != nil:
		status = C.BOXPAIRS_ERROR_CANCELLED
	case relays:
		status = c.serve(body)
	default:
		status = body(c)
	}
	if c.refusal != nil {
		err := failf(ErrCancelled, "the filter failed: %v", c.refusal)
		err.cause = c.refusal
		return err
	}
	if status == C.BOXPAIRS_ERROR_CANCELLED {
		return cancelled(ctx)
	}
	return check(status, c.particulars)
}

// explainSetter makes the cause of a setter's failure the particulars of the call.
func (c *call) explainSetter(status C.boxpairs_status) C.boxpairs_status {
	if status < 0 {
		c.particulars.box = C.UINT64_MAX
		message := unsafe.Slice((*byte)(unsafe.Pointer(&c.particulars.message)), len(c.particulars.message)-1)
		copy(message, C.GoString(C.boxpairs_options_refusal(c.options)))
	}
	return status
}

// obtain is run for a call that makes an object. It frees that if a callback fails or panics after all.
func obtain[Pointer any](
	ctx context.Context, options Options, dims int, free func(Pointer), body func(*call, *Pointer) C.boxpairs_status,
) (Pointer, error) {
	var made, none Pointer
	defer func() { free(made) }()
	if err := run(ctx, options, dims, nil, func(c *call) C.boxpairs_status { return body(c, &made) }); err != nil {
		return none, err
	}
	result := made
	made = none
	return result, nil
}

// serve does the work that body's callbacks relay. However it ends, the C call has ended first.
func (c *call) serve(body func(*call) C.boxpairs_status) C.boxpairs_status {
	c.relayed, c.left = make(chan func() bool), make(chan struct{})
	var status C.boxpairs_status
	go func() {
		defer close(c.relayed)
		if status = body(c); status == C.BOXPAIRS_OK {
			c.flush()
		}
	}()
	defer func() {
		close(c.left)
		for range c.relayed {
		}
	}()
	for work := range c.relayed {
		if c.ctx.Err() != nil {
			return C.BOXPAIRS_ERROR_CANCELLED
		}
		if !work() {
			return C.BOXPAIRS_STOPPED
		}
	}
	return status
}

// relay hands work to the caller's goroutine, and says whether that still wants any.
func (c *call) relay(work func() bool) bool {
	c.relayed <- work
	select {
	case <-c.left:
		return false
	default:
		return true
	}
}

// await returns once the work last relayed is finished, and says the same.
func (c *call) await() bool { return c.relay(func() bool { return true }) }

func (c *call) flush() bool {
	pairs := c.filling
	if len(pairs) == 0 {
		return true
	}
	c.filling, c.lent = c.lent[:0], pairs
	return c.relay(func() bool { return c.visit(pairs) })
}

func (c *call) report(fraction float64) bool {
	if c.relayed != nil {
		// Pairs that come slowly are not held back. Progress is waited for, since it may cancel.
		tell := func() bool { c.progress(fraction); return true }
		if !c.flush() || c.progress != nil && !c.relay(tell) || !c.await() {
			return false
		}
	}
	return c.ctx.Err() == nil
}

func callOf(self C.uintptr_t) *call { return cgo.Handle(self).Value().(*call) }

func pairsAt(pairs *C.boxpairs_pair, count C.size_t) []Pair {
	return unsafe.Slice((*Pair)(unsafe.Pointer(pairs)), count)
}

// stopsUnless gives what a callback returns to C.
func stopsUnless(goesOn bool) C.int {
	if goesOn {
		return 0
	}
	return 1
}

//export boxpairsGoProgress
func boxpairsGoProgress(fraction C.double, self C.uintptr_t) C.int {
	return stopsUnless(callOf(self).report(float64(fraction)))
}

//export boxpairsGoVisit
func boxpairsGoVisit(pairs *C.boxpairs_pair, count C.size_t, self C.uintptr_t) C.int {
	c := callOf(self)
	c.filling = append(c.filling, pairsAt(pairs, count)...)
	return stopsUnless(len(c.filling) < relayPairs || c.flush())
}
