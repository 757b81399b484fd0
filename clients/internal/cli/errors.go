package cli

import (
	"context"
	"errors"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// violation returns the field of a request that the server refused, and the rest of that sentence.
func violation(err error) (field, reason string, ok bool) {
	for _, detail := range status.Convert(err).Details() {
		if request, ok := detail.(*errdetails.BadRequest); ok && len(request.GetFieldViolations()) > 0 {
			first := request.GetFieldViolations()[0]
			return first.GetField(), first.GetDescription(), true
		}
	}
	return "", "", false
}

// errorText words an error for a person, who need not know that gRPC or contexts are involved.
func errorText(err error) string {
	text := err.Error()
	if refusal, ok := errors.AsType[statusError](err); ok {
		text = strings.Replace(text, refusal.Error(), refusal.GRPCStatus().Message(), 1)
	}
	if errors.Is(err, context.Canceled) || status.Code(err) == codes.Canceled {
		text = strings.ReplaceAll(text, context.Canceled.Error(), "interrupted")
	}
	return text
}

type statusError interface {
	error
	GRPCStatus() *status.Status
}
