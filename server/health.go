package server

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"google.golang.org/grpc/health/grpc_health_v1"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	healthInterval = time.Second
	healthTimeout  = 5 * time.Second
)

// followDatabase keeps the health status equal to whether the database answers. Probes read that
// status, so a caller without a token cannot put load on the database.
func (s *Server) followDatabase() {
	healthy := true
	for {
		select {
		case <-s.running.Done():
			return
		case <-time.After(healthInterval):
		}
		ctx, cancel := context.WithTimeout(s.running, healthTimeout)
		err := s.store.Check(ctx)
		cancel()
		if healthy == (err == nil) || s.running.Err() != nil {
			continue
		}
		if healthy = err == nil; healthy {
			s.options.Logger.Info("the database answers again")
		} else {
			s.options.Logger.Error("the database does not answer", "error", err)
		}
		s.setHealth(healthy)
	}
}

func (s *Server) setHealth(healthy bool) {
	status := grpc_health_v1.HealthCheckResponse_NOT_SERVING
	if healthy {
		status = grpc_health_v1.HealthCheckResponse_SERVING
	}
	for _, service := range []string{"", pb.StudyService_ServiceDesc.ServiceName} {
		s.health.SetServingStatus(service, status)
	}
}

// serveHealth gives the status to probes that do not speak gRPC.
func (s *Server) serveHealth(w http.ResponseWriter, r *http.Request) {
	reply, err := s.health.Check(r.Context(), &grpc_health_v1.HealthCheckRequest{})
	if err != nil || reply.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	fmt.Fprintln(w, reply.GetStatus())
}
