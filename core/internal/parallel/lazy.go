package parallel

import (
	"cmp"
	"context"
)

// A Lazy value is computed by its first user. If that one is cancelled, the next one tries.
type Lazy[T any] struct {
	turn  chan struct{}
	known bool
	value T
}

// NewLazy returns a value that is not yet computed.
func NewLazy[T any]() *Lazy[T] { return &Lazy[T]{turn: make(chan struct{}, 1)} }

// Get returns the value, from compute unless it is known.
func (l *Lazy[T]) Get(ctx context.Context, compute func(context.Context) (T, error)) (value T, err error) {
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if !l.known {
		value, err = compute(ctx)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return value, err
		}
		l.value, l.known = value, true
	}
	return l.value, nil
}
