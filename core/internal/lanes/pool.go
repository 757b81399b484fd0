package lanes

import (
	"slices"
	"sync"
)

var pool = sync.Pool{New: func() any { return new([]Row) }}

// Borrow returns n rows of undefined content, and the function that gives them back. A scan of a
// large grid would otherwise spend a fifth of its time allocating.
func Borrow(n int) (rows []Row, release func()) {
	kept := pool.Get().(*[]Row)
	*kept = slices.Grow((*kept)[:0], n)
	return (*kept)[:n], func() { pool.Put(kept) }
}
