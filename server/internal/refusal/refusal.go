// Package refusal holds the errors of bad requests, with the codes and details that clients decide by.
package refusal

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/core"
)

// An Error is due to one field of the request.
type Error struct {
	Code codes.Code
	// Field and Reason read as a sentence, and Reason gives the value.
	Field, Reason string
	// Advice ends the message but not the details, so that a client can give its own instead.
	Advice string
	// Others are further faults of the same request.
	Others []*Error
}

func (r *Error) Error() string { return r.Field + " " + r.Reason + r.Advice }

// GRPCStatus gives the field to programs too, as a google.rpc.BadRequest.
func (r *Error) GRPCStatus() *status.Status {
	field, reason := Clip(r.Field), Clip(r.Reason)
	message, violations := field+" "+reason, []*errdetails.BadRequest_FieldViolation{{Field: field, Description: reason}}
	for _, other := range r.Others {
		const brief = 120
		field, reason := clipTo(other.Field, brief), clipTo(other.Reason, brief)
		message, violations = message+"; "+field+" "+reason, append(violations, &errdetails.BadRequest_FieldViolation{Field: field, Description: reason})
	}
	plain := status.New(r.Code, message+r.Advice)
	detailed, err := plain.WithDetails(&errdetails.BadRequest{FieldViolations: violations})
	if err != nil {
		return plain
	}
	return detailed
}

// New returns an [Error] whose reason is formatted as by fmt.Sprintf.
func New(code codes.Code, field, format string, args ...any) error {
	return &Error{Code: code, Field: field, Reason: fmt.Sprintf(format, args...)}
}

// Invalid is [New] with the code INVALID_ARGUMENT.
func Invalid(field, format string, args ...any) error {
	return New(codes.InvalidArgument, field, format, args...)
}

// Within moves an error about a field of a message into the field parent that holds the message.
// Other errors, and nil, pass through.
func Within(parent string, err error) error {
	if e, ok := errors.AsType[*core.FieldError](err); ok {
		return &Error{Code: codes.InvalidArgument, Field: parent + "." + e.Field, Reason: e.Reason}
	}
	if r, ok := errors.AsType[*Error](err); ok {
		return &Error{Code: r.Code, Field: parent + "." + r.Field, Reason: r.Reason, Advice: r.Advice}
	}
	return err
}

// Clip keeps an error within the 8 KiB of headers that some gRPC clients accept. A message is
// sent percent-encoded, and again among the details.
func Clip(text string) string { return clipTo(text, 800) }

func clipTo(text string, maxBytes int) string {
	if len(text) <= maxBytes {
		return text
	}
	return strings.ToValidUTF8(text[:maxBytes], "") + "..."
}

// Quote shows a user's text in a sentence, cut short so that the rest of it stays in view.
func Quote(text string) string {
	shown := 0
	for i := range text {
		if shown++; shown > MaxNameLength {
			return strconv.Quote(text[:i]) + "..."
		}
	}
	return strconv.Quote(text)
}

// Item writes the path to one element of a repeated field.
func Item(field string, i int) string { return field + "[" + strconv.Itoa(i) + "]" }

// Keyed writes the path to one entry of a map.
func Keyed(field, key string) string { return field + "[" + Quote(key) + "]" }
