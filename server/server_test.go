package server_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// Every test shuts its server down, so any goroutine that is left is a leak.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const createRequest = `{"study": {"name": "cod", "parameters": [{"name": "F", "values": [0.1, 0.2]}], "objective": {"metric": "catch"}}}`

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantCode(t *testing.T, what string, err error, code codes.Code) {
	t.Helper()
	if status.Code(err) != code {
		t.Errorf("%s: got %v, want %v", what, err, code)
	}
}

// start returns a server that has the study "cod", and a client within the process.
func start(t *testing.T, options server.Options) (*server.Server, pb.StudyServiceClient) {
	t.Helper()
	s, err := server.New(t.Context(), options)
	check(t, err)
	t.Cleanup(func() { check(t, s.Shutdown(context.Background())) })
	client, req := pb.NewStudyServiceClient(s.Conn()), &pb.CreateStudyRequest{}
	check(t, protojson.Unmarshal([]byte(createRequest), req))
	_, err = client.CreateStudy(t.Context(), req)
	check(t, err)
	return s, client
}

func listen(t *testing.T, options server.Options) (s *server.Server, address string) {
	t.Helper()
	s, _ = start(t, options)
	bound, err := s.Listen("127.0.0.1:0")
	check(t, err)
	return s, bound.String()
}

func dial(t *testing.T, address string) *grpc.ClientConn {
	t.Helper()
	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func listServices(ctx context.Context, conn *grpc.ClientConn) (string, error) {
	stream, err := grpc_reflection_v1.NewServerReflectionClient(conn).ServerReflectionInfo(ctx)
	if err != nil {
		return "", err
	}
	// If the stream has been refused, Recv says why.
	_ = stream.Send(&grpc_reflection_v1.ServerReflectionRequest{MessageRequest: &grpc_reflection_v1.ServerReflectionRequest_ListServices{}})
	reply, err := stream.Recv()
	return reply.GetListServicesResponse().String(), err
}

func TestAHeldFileCanBeReadButNotWritten(t *testing.T) {
	file := storetest.File(t)
	_, writer := start(t, server.Options{Database: file})
	if _, err := server.New(t.Context(), server.Options{Database: file}); !errors.Is(err, server.ErrDatabaseInUse) {
		t.Fatalf("a second writer: %v", err)
	}
	_, reader := start(t, server.Options{Database: file, ReadOnly: true})
	watch, err := reader.WatchResult(t.Context(), &pb.WatchResultRequest{Study: "cod"})
	check(t, err)
	_, err = watch.Recv()
	check(t, err)

	suggest := &pb.SuggestCandidatesRequest{Study: "cod"}
	_, err = reader.SuggestCandidates(t.Context(), suggest)
	wantCode(t, "a suggestion", err, codes.FailedPrecondition)
	_, err = reader.DeleteStudy(t.Context(), &pb.DeleteStudyRequest{Study: "cod"})
	wantCode(t, "a deletion", err, codes.FailedPrecondition)

	_, err = writer.SuggestCandidates(t.Context(), suggest)
	check(t, err)
	if next, err := watch.Recv(); err != nil || next.GetResult().GetPendingCount() != 2 {
		t.Errorf("the reader saw %v, %v", next, err)
	}
}

func TestShutdownEndsStreams(t *testing.T) {
	s, address := listen(t, server.Options{})
	conn := dial(t, address)
	var ends []func() error
	for _, via := range []grpc.ClientConnInterface{conn, s.Conn()} {
		watch, err := pb.NewStudyServiceClient(via).WatchResult(t.Context(), &pb.WatchResultRequest{Study: "cod"})
		check(t, err)
		_, err = watch.Recv()
		check(t, err)
		ends = append(ends, func() error { return watch.RecvMsg(&pb.WatchResultResponse{}) })
	}
	health, err := grpc_health_v1.NewHealthClient(conn).Watch(t.Context(), &grpc_health_v1.HealthCheckRequest{})
	check(t, err)
	_, err = health.Recv()
	check(t, err)

	check(t, s.Shutdown(t.Context()))
	wantCode(t, "the stream over the socket", ends[0](), codes.Unavailable)
	if ends[1]() == nil {
		t.Error("the stream within the process goes on")
	}
	if _, err := s.Listen("127.0.0.1:0"); err == nil {
		t.Error("Listen works after Shutdown")
	}
}

func TestGRPCNeedsTheTokenExceptForHealth(t *testing.T) {
	_, address := listen(t, server.Options{Token: "sesame"})
	conn := dial(t, address)
	client := pb.NewStudyServiceClient(conn)
	for header, code := range map[string]codes.Code{
		"": codes.Unauthenticated, "Bearer ": codes.Unauthenticated, "Bearer sesam": codes.Unauthenticated, "sesame": codes.Unauthenticated,
		"Bearer sesame": codes.OK, "bearer sesame": codes.OK,
	} {
		ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", header)
		_, err := client.GetStudy(ctx, &pb.GetStudyRequest{Study: "cod"})
		wantCode(t, "a call with "+header, err, code)
		watch, err := client.WatchResult(ctx, &pb.WatchResultRequest{Study: "cod"})
		check(t, err)
		_, err = watch.Recv()
		wantCode(t, "a stream with "+header, err, code)
		services, err := listServices(ctx, conn)
		if wantCode(t, "reflection with "+header, err, code); err == nil && !strings.Contains(services, "leadline.v1.StudyService") {
			t.Errorf("reflection lists %s", services)
		}
	}
	_, err := client.GetStudy(t.Context(), &pb.GetStudyRequest{Study: strings.Repeat("x", 65<<20)})
	wantCode(t, "a stranger's message above the limit, unread", err, codes.Unauthenticated)

	reply, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: "leadline.v1.StudyService"})
	if reply.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
		t.Errorf("health: %v, %v", reply, err)
	}
}

func TestMessagesMayHave64MiB(t *testing.T) {
	_, address := listen(t, server.Options{})
	client := pb.NewStudyServiceClient(dial(t, address))
	for size, code := range map[int]codes.Code{5 << 20: codes.InvalidArgument, 65 << 20: codes.ResourceExhausted} {
		_, err := client.GetStudy(t.Context(), &pb.GetStudyRequest{Study: strings.Repeat("x", size)})
		wantCode(t, "a long name", err, code)
	}
}

func TestListeningBeyondLoopbackNeedsAToken(t *testing.T) {
	s, _ := start(t, server.Options{})
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		if _, err := s.Listen(address); err == nil || !strings.Contains(err.Error(), "--allow-no-token") {
			t.Errorf("Listen(%q): %v", address, err)
		}
	}
	if _, err := server.New(t.Context(), server.Options{Token: "open sesame"}); err == nil || strings.Contains(err.Error(), "sesame") {
		t.Errorf("a token with a space: %v", err)
	}
}
