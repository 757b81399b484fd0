package link

import (
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

const (
	// A server that has never answered is more likely mistyped than restarting.
	firstContactPatience = 3 * time.Second
	outagePatience       = 2 * time.Minute

	// The deadline grows each time it is missed, so that a slow fit gets through in the end.
	firstDeadline   = 2 * time.Minute
	deadlineGrowth  = 4
	longestDeadline = 24 * time.Hour
	healthDeadline  = 20 * time.Second

	firstPause   = 50 * time.Millisecond
	longestPause = 3 * time.Second
)

// Persist makes a call outlast an outage of any length: only its context ends it.
var Persist grpc.CallOption = persist{}

type persist struct{ grpc.EmptyCallOption }

// WithRetries returns a connection whose unary calls have a deadline and a request id, and are
// sent again while the server is unavailable. The logger hears of each outage once.
func WithRetries(conn grpc.ClientConnInterface, logger *slog.Logger) grpc.ClientConnInterface {
	return &retrier{ClientConnInterface: conn, logger: logger}
}

type retrier struct {
	grpc.ClientConnInterface
	logger   *slog.Logger
	answered atomic.Bool
	down     atomic.Bool
}

func (r *retrier) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	request = withRequestID(request.(proto.Message))
	deadline, pause := firstDeadline, firstPause
	var firstFailure time.Time
	for {
		try, cancel := context.WithTimeout(ctx, deadline)
		err := r.ClientConnInterface.Invoke(try, method, request, reply, options...)
		missed := try.Err() != nil
		if missed {
			deadline = min(deadline*deadlineGrowth, longestDeadline)
		}
		cancel()
		if err != nil && ctx.Err() != nil {
			return err
		}
		if !transient(err) {
			r.answered.Store(true)
			if r.down.Swap(false) {
				r.logger.InfoContext(ctx, "the server answers again")
			}
			return err
		}

		if missed && r.healthy(ctx) { // The work goes on in the server, and the next try joins it.
			firstFailure = time.Time{}
			continue
		}
		if firstFailure.IsZero() {
			firstFailure = time.Now()
		}
		patience := firstContactPatience
		if r.answered.Load() {
			patience = outagePatience
			if !r.down.Swap(true) {
				r.logger.WarnContext(ctx, "the server does not answer; trying again", "error", status.Convert(err).Message())
			}
		}
		if time.Since(firstFailure) > patience && !slices.Contains(options, Persist) {
			return status.Errorf(status.Code(err), "cannot reach the server: %s", status.Convert(err).Message())
		}
		select {
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		case <-time.After(pause):
			pause = min(2*pause, longestPause)
		}
	}
}

// healthy reports whether the server says that it is at work, so that a late answer is no outage.
func (r *retrier) healthy(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, healthDeadline)
	defer cancel()
	reply, err := grpc_health_v1.NewHealthClient(r.ClientConnInterface).Check(ctx, &grpc_health_v1.HealthCheckRequest{})
	return err == nil && reply.GetStatus() == grpc_health_v1.HealthCheckResponse_SERVING
}

// transient says whether a call, which its caller did not cancel, may work if it is sent again.
func transient(err error) bool {
	switch status.Code(err) {
	case codes.Unavailable, codes.DeadlineExceeded, codes.Aborted:
		return true
	default:
		return false
	}
}

// withRequestID returns a copy of a request with a new request_id, if it has room for one.
func withRequestID(request proto.Message) proto.Message {
	field := request.ProtoReflect().Descriptor().Fields().ByName("request_id")
	if field == nil || request.ProtoReflect().Has(field) || !request.ProtoReflect().IsValid() {
		return request
	}
	request = proto.Clone(request)
	request.ProtoReflect().Set(field, protoreflect.ValueOfString(uuid.NewString()))
	return request
}
