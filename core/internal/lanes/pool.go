package lanes

import (
	"slices"
	"sync"
)

// A pool lends memory for the length of one step. A scan of a large grid would otherwise spend a
// fifth of its time allocating, and in a server each collection holds up every call.
type pool[T any] struct{ free sync.Pool }

var (
	rowPool    pool[Row]
	numberPool pool[float64]
)

func (p *pool[T]) borrow(n int) (items []T, release func()) {
	kept, ok := p.free.Get().(*[]T)
	if !ok {
		kept = new([]T)
	}
	*kept = slices.Grow((*kept)[:0], n)
	return (*kept)[:n:n], func() { p.free.Put(kept) }
}

// Borrow returns n rows of undefined content, and the function that gives them back.
func Borrow(n int) (rows []Row, release func()) { return rowPool.borrow(n) }

// BorrowNumbers is Borrow for numbers.
func BorrowNumbers(n int) (numbers []float64, release func()) { return numberPool.borrow(n) }

// BorrowTriangle is Borrow for a matrix of order n.
func BorrowTriangle(n int) (t Triangle, release func()) { return numberPool.borrow(n * (n + 1) / 2) }
