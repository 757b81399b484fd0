package link

import (
	"context"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A busyServer has its report ready at some time, whoever waits for it. A stopped one answers nothing.
type busyServer struct {
	grpc.ClientConnInterface
	ready   time.Time
	stopped bool
}

func (s busyServer) Invoke(ctx context.Context, _ string, _, reply any, _ ...grpc.CallOption) error {
	if health, ok := reply.(*grpc_health_v1.HealthCheckResponse); ok && !s.stopped {
		health.Status = grpc_health_v1.HealthCheckResponse_SERVING
		return nil
	}
	select {
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	case <-time.After(time.Until(s.ready)):
		return nil
	}
}

func TestWorkThatGoesOnIsNotGivenUp(t *testing.T) {
	for _, stopped := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			conn := WithRetries(busyServer{ready: time.Now().Add(3 * time.Hour), stopped: stopped}, slog.New(slog.DiscardHandler))
			if _, err := leadlinev1.NewStudyServiceClient(conn).GetReport(t.Context(), &leadlinev1.GetReportRequest{}); (err != nil) != stopped {
				t.Errorf("stopped is %v, and got %v", stopped, err)
			}
		})
	}
}
