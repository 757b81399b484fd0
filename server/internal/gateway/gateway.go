// Package gateway serves StudyService as JSON over HTTP.
package gateway

import (
	"context"
	"mime"
	"net/http"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/archive"
	"github.com/leadline-opt/leadline/server/internal/middleware"
)

// Prefix begins the path of every method.
const Prefix = "/leadline.v1.StudyService/"

// New returns the handler for paths under [Prefix]. It calls the service through conn, so that
// the interceptors see JSON calls too, and reads at most maxBytes of a request.
func New(conn grpc.ClientConnInterface, maxBytes int64) (http.Handler, error) {
	mux := runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, newMarshaler()),
		runtime.WithRoutingErrorHandler(func(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, r *http.Request, _ int) {
			middleware.WriteError(w, http.StatusNotFound, status.Errorf(codes.Unimplemented, "there is no method %.200q", r.URL.Path))
		}),
	)
	if err := pb.RegisterStudyServiceHandlerClient(context.Background(), mux, pb.NewStudyServiceClient(conn)); err != nil {
		return nil, err
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		contentType := r.Header.Get("Content-Type")
		mediaType, _, _ := mime.ParseMediaType(contentType)
		maxBytes := maxBytes
		if r.URL.Path == Prefix+"RestoreStudy" {
			maxBytes = archive.MaxBytes / 2 * 3 // in Base64, with room for the rest
		}
		switch {
		case r.Method != http.MethodPost:
			w.Header().Set("Allow", http.MethodPost)
			middleware.WriteError(w, http.StatusMethodNotAllowed, status.Error(codes.Unimplemented, "every method is called with POST"))
		case mediaType != "application/json":
			// Any web page may post a form or plain text; JSON needs a consent that is never given.
			middleware.WriteError(w, http.StatusUnsupportedMediaType,
				status.Errorf(codes.InvalidArgument, "the Content-Type header is %.200q; it must be application/json", contentType))
		case r.ContentLength > maxBytes:
			middleware.WriteError(w, http.StatusRequestEntityTooLarge,
				status.Errorf(codes.ResourceExhausted, "the request has %d bytes; the limit is %d", r.ContentLength, maxBytes))
		default:
			r.Body = http.MaxBytesReader(w, r.Body, maxBytes)
			mux.ServeHTTP(w, r)
		}
	}), nil
}
