package service

import (
	"context"
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// statusOf gives err the code that tells a client what to do.
func statusOf(err error) error {
	if _, isStatus := status.FromError(err); isStatus {
		return err
	}
	if e, ok := errors.AsType[*core.FieldError](err); ok {
		return refusal.Invalid(e.Field, "%s", e.Reason)
	}
	switch {
	case errors.Is(err, core.ErrNoObservations):
		return status.Error(codes.FailedPrecondition, "the study has no observation with metrics yet")
	case errors.Is(err, store.ErrReadOnly):
		return status.Errorf(codes.FailedPrecondition, "%v; to change a study, go through the process that holds the database", err)
	case errors.Is(err, store.ErrTakenOver):
		return status.Error(codes.FailedPrecondition, err.Error())
	case errors.Is(err, store.ErrFull):
		return status.Errorf(codes.ResourceExhausted, "%v; nothing was stored, so make room and send the request again", err)
	case errors.Is(err, store.ErrUnavailable):
		return status.Error(codes.Unavailable, err.Error())
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return status.FromContextError(err).Err()
	}
	return status.Error(codes.Internal, err.Error())
}
