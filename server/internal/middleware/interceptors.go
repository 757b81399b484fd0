// Package middleware holds what stands between a caller and the service: logging, metrics and
// recovery from panics for gRPC, and the door that keeps strangers and other sites' pages out.
package middleware

import (
	"context"
	"log/slog"
	"runtime/debug"

	grpcprom "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/selector"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"
)

// Interceptors returns the options that count, log and authorize each call, in that order, and
// turn a panic into INTERNAL. Health checks need no token, because probes have none.
func Interceptors(logger *slog.Logger, metrics *grpcprom.ServerMetrics, token Token) []grpc.ServerOption {
	// Neither metadata nor messages are logged, so a token cannot be.
	log := logging.LoggerFunc(func(ctx context.Context, level logging.Level, message string, fields ...any) {
		logger.Log(ctx, slog.Level(level), message, fields...)
	})
	logOptions := []logging.Option{
		logging.WithLogOnEvents(logging.FinishCall),
		logging.WithLevels(levelOf),
		logging.WithDisableLoggingFields("protocol", logging.ComponentFieldKey, logging.ServiceFieldKey, logging.MethodTypeFieldKey),
		logging.WithFieldsFromContextAndCallMeta(func(_ context.Context, call interceptors.CallMeta) logging.Fields {
			if req, ok := call.ReqOrNil.(interface{ GetStudy() string }); ok {
				const longestName = 4 * 128
				return logging.Fields{"study", req.GetStudy()[:min(len(req.GetStudy()), longestName)]}
			}
			return nil
		}),
	}
	guarded := selector.MatchFunc(func(_ context.Context, call interceptors.CallMeta) bool {
		return call.Service != grpc_health_v1.Health_ServiceDesc.ServiceName
	})
	recovered := recovery.WithRecoveryHandlerContext(func(ctx context.Context, p any) error {
		logger.ErrorContext(ctx, "panic", "value", p, "stack", string(debug.Stack()))
		return status.Errorf(codes.Internal, "a bug in Leadline stopped this call: %v", p)
	})
	return []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(
			metrics.UnaryServerInterceptor(),
			logging.UnaryServerInterceptor(log, logOptions...),
			selector.UnaryServerInterceptor(auth.UnaryServerInterceptor(token.authorize), guarded),
			recovery.UnaryServerInterceptor(recovered)),
		grpc.ChainStreamInterceptor(
			metrics.StreamServerInterceptor(),
			logging.StreamServerInterceptor(log, logOptions...),
			selector.StreamServerInterceptor(auth.StreamServerInterceptor(token.authorize), guarded),
			recovery.StreamServerInterceptor(recovered)),
	}
}

// levelOf keeps the steady traffic of workers out of the log.
func levelOf(code codes.Code) logging.Level {
	switch code {
	case codes.OK, codes.Canceled:
		return logging.LevelDebug
	case codes.Unauthenticated, codes.Unavailable, codes.ResourceExhausted, codes.DeadlineExceeded:
		return logging.LevelWarn
	case codes.Internal, codes.Unknown, codes.DataLoss:
		return logging.LevelError
	default:
		return logging.LevelInfo
	}
}
