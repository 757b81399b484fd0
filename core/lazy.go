package core

import "context"

// A lazy value is computed by its first user. If that one is cancelled, the next one tries.
type lazy[T any] struct {
	turn  chan struct{}
	known bool
	value T
}

func newLazy[T any]() *lazy[T] { return &lazy[T]{turn: make(chan struct{}, 1)} }

func (l *lazy[T]) get(ctx context.Context, compute func(context.Context) (T, error)) (value T, err error) {
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if !l.known {
		value, err = compute(ctx)
		if err = first(err, ctx.Err()); err != nil {
			return value, err
		}
		l.value, l.known = value, true
	}
	return l.value, nil
}
