package service

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/store"
)

var errStopping = status.Error(codes.Unavailable, "the server is shutting down")

// A refusal is an error that is due to one field of the request.
type refusal struct {
	code codes.Code
	// field and reason read as a sentence, and reason gives the value.
	field, reason string
	// advice ends the message but not the details, so that a client can give its own instead.
	advice string
	// others are further faults of the same request.
	others []*refusal
}

func (r *refusal) Error() string { return r.field + " " + r.reason + r.advice }

// GRPCStatus gives the field to programs too, as a google.rpc.BadRequest.
func (r *refusal) GRPCStatus() *status.Status {
	field, reason := clip(r.field), clip(r.reason)
	message, violations := field+" "+reason, []*errdetails.BadRequest_FieldViolation{{Field: field, Description: reason}}
	for _, other := range r.others {
		const brief = 120
		field, reason := clipTo(other.field, brief), clipTo(other.reason, brief)
		message, violations = message+"; "+field+" "+reason, append(violations, &errdetails.BadRequest_FieldViolation{Field: field, Description: reason})
	}
	plain := status.New(r.code, message+r.advice)
	detailed, err := plain.WithDetails(&errdetails.BadRequest{FieldViolations: violations})
	if err != nil {
		return plain
	}
	return detailed
}

func refuse(code codes.Code, field, format string, args ...any) error {
	return &refusal{code: code, field: field, reason: fmt.Sprintf(format, args...)}
}

func invalid(field, format string, args ...any) error {
	return refuse(codes.InvalidArgument, field, format, args...)
}

// within moves an error about a field of a message into the field parent that holds the message.
// Other errors, and nil, pass through.
func within(parent string, err error) error {
	if e, ok := errors.AsType[*core.FieldError](err); ok {
		return &refusal{code: codes.InvalidArgument, field: parent + "." + e.Field, reason: e.Reason}
	}
	if r, ok := errors.AsType[*refusal](err); ok {
		return &refusal{code: r.code, field: parent + "." + r.field, reason: r.reason, advice: r.advice}
	}
	return err
}

// missing words the store's ErrNotFound for the field that held id. Other errors pass through.
func missing(err error, field, kind, id string) error {
	if errors.Is(err, store.ErrNotFound) {
		return refuse(codes.NotFound, field, "is %s, but there is no such %s", quote(id), kind)
	}
	return err
}

// statusOf gives err the code that tells a client what to do.
func statusOf(err error) error {
	if _, isStatus := status.FromError(err); isStatus {
		return err
	}
	if e, ok := errors.AsType[*core.FieldError](err); ok {
		return invalid(e.Field, "%s", e.Reason)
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

// clip keeps an error within the 8 KiB of headers that some gRPC clients accept. A message is
// sent percent-encoded, and again among the details.
func clip(text string) string { return clipTo(text, 800) }

func clipTo(text string, maxBytes int) string {
	if len(text) <= maxBytes {
		return text
	}
	return strings.ToValidUTF8(text[:maxBytes], "") + "..."
}

// quote shows a user's text in a sentence, cut short so that the rest of it stays in view.
func quote(text string) string {
	shown := 0
	for i := range text {
		if shown++; shown > maxNameLength {
			return strconv.Quote(text[:i]) + "..."
		}
	}
	return strconv.Quote(text)
}

// item and keyed write the path to one element of a repeated field or a map.
func item(field string, i int) string { return field + "[" + strconv.Itoa(i) + "]" }

func keyed(field, key string) string { return field + "[" + quote(key) + "]" }
