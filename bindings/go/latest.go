//go:build cgo

package boxpairs

import "sync"

// Cloner is a version that [Latest] can hold. [*Index] and [*ShapeIndex] are such, and so can be a
// struct of your own that keeps one together with the data that its ids refer to.
type Cloner[T any] interface {
	// Clone returns a second handle on the same version, which needs its own Close.
	Clone() (T, error)
	Close() error
}

// Latest holds the current version of an index for readers, while a writer replaces it. Any number
// of goroutines may use it at once.
//
// A reader calls Acquire, makes as many calls on that one version as it likes, and closes it. A
// version's memory is freed when it has been replaced and its last reader has closed it.
type Latest[T Cloner[T]] struct {
	swapping sync.RWMutex // held only to clone or to swap the version, which takes O(1)
	writing  sync.Mutex   // held for a whole Update, so that each starts from the one before
	version  T
	open     bool
}

// NewLatest takes over the first version. Do not use or close that handle afterwards.
func NewLatest[T Cloner[T]](first T) *Latest[T] { return &Latest[T]{version: first, open: true} }

// Acquire returns a handle of your own on the current version. Close it when you are done. It does
// not wait for an Update that is in progress.
func (l *Latest[T]) Acquire() (T, error) {
	l.swapping.RLock()
	defer l.swapping.RUnlock()
	if !l.open {
		var none T
		return none, ErrClosed
	}
	return l.version.Clone()
}

// Update replaces the current version by the one that next makes from it. Updates run one at a
// time, so none is lost. If next fails, the current version stays.
//
// The version that next is given is only lent to it. The version that it returns is taken over, and
// must be a new handle. It must not call Update or Close on this Latest.
func (l *Latest[T]) Update(next func(current T) (T, error)) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	if !l.open {
		return ErrClosed
	}
	made, err := next(l.version)
	if err != nil {
		return err
	}
	l.swapping.Lock()
	replaced := l.version
	l.version = made
	l.swapping.Unlock()
	return replaced.Close()
}

// Close waits for an Update in progress, and then closes the current version. Handles that readers
// have acquired keep working. It may be called again.
func (l *Latest[T]) Close() error {
	l.writing.Lock()
	defer l.writing.Unlock()
	l.swapping.Lock()
	wasOpen := l.open
	l.open = false
	l.swapping.Unlock()
	if !wasOpen {
		return nil
	}
	return l.version.Close()
}
