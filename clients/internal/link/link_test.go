package link

import (
	"context"
	"log/slog"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestAddresses(t *testing.T) {
	for addresses, want := range map[string]string{
		"localhost:7390":                     "plain localhost:7390",
		"http://[::1]:7390/":                 "plain [::1]:7390",
		"https://a.test, https://b.test:444": "tls a.test:443 b.test:444",
		"localhost":                          "is not host:port",
		"postgres://db:5432":                 "is not host:port",
		"http://a.test:1/path":               "is not host:port",
		"https://a.test,b.test:1":            "mix https",
		"https://me:secret@a.test":           "cannot hold credentials",
	} {
		replicas, secure, err := parseAddresses(addresses)
		got := map[bool]string{false: "plain", true: "tls"}[secure]
		for _, replica := range replicas {
			got += " " + replica.Addr
		}
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) || strings.Contains(got, "secret") {
			t.Errorf("%s: got %q, want %q", addresses, got, want)
		}
	}
}

func TestOnlyAServerThatAcceptsAndHangsUpMayServeTLS(t *testing.T) {
	secure := httptest.NewTLSServer(nil)
	for _, listens := range []bool{true, false} {
		conn, err := Dial(secure.Listener.Addr().String(), "", "")
		if err != nil {
			t.Fatal(err)
		}
		_, err = leadlinev1.NewStudyServiceClient(conn).GetStudy(t.Context(), &leadlinev1.GetStudyRequest{})
		if status.Code(err) != codes.Unavailable || strings.Contains(err.Error(), "https://") != listens {
			t.Errorf("listens is %v, and got %v", listens, err)
		}
		_ = conn.Close()
		secure.Close()
	}
}

type scripted struct {
	grpc.ClientConnInterface
	invoke func(ctx context.Context, request any) error
}

func (s scripted) Invoke(ctx context.Context, _ string, request, _ any, _ ...grpc.CallOption) error {
	return s.invoke(ctx, request)
}

func serviceThat(invoke func(ctx context.Context, request any) error) leadlinev1.StudyServiceClient {
	return leadlinev1.NewStudyServiceClient(WithRetries(scripted{invoke: invoke}, slog.New(slog.DiscardHandler)))
}

func TestEveryTryOfAWriteHasTheSameRequestID(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var ids []string
		service := serviceThat(func(_ context.Context, request any) error {
			ids = append(ids, request.(*leadlinev1.SuggestCandidatesRequest).GetRequestId())
			return status.Error([]codes.Code{codes.Unavailable, codes.DeadlineExceeded, codes.OK, codes.InvalidArgument}[len(ids)-1], "")
		})
		request := &leadlinev1.SuggestCandidatesRequest{}
		if _, err := service.SuggestCandidates(t.Context(), request); err != nil {
			t.Fatal(err)
		}
		if _, err := service.SuggestCandidates(t.Context(), request); status.Code(err) != codes.InvalidArgument {
			t.Fatal(err)
		}
		if ids[0] == "" || ids[1] != ids[0] || ids[2] != ids[0] || ids[3] == ids[0] {
			t.Errorf("got the ids %q", ids)
		}
	})
}

func TestHowLongAnOutageIsWaitedOut(t *testing.T) {
	for _, c := range []struct {
		answered bool
		outage   time.Duration
		options  []grpc.CallOption
		want     codes.Code
	}{
		{false, time.Second, nil, codes.OK},
		{false, 10 * time.Second, nil, codes.Unavailable},
		{true, time.Minute, nil, codes.OK},
		{true, 5 * time.Minute, nil, codes.Unavailable},
		{true, time.Hour, []grpc.CallOption{Persist}, codes.OK},
	} {
		synctest.Test(t, func(t *testing.T) {
			var back time.Time
			service := serviceThat(func(context.Context, any) error {
				if time.Now().Before(back) {
					return status.Error(codes.Unavailable, "refused")
				}
				return nil
			})
			if c.answered {
				_, _ = service.GetResult(t.Context(), &leadlinev1.GetResultRequest{})
			}
			back = time.Now().Add(c.outage)
			if _, err := service.GetResult(t.Context(), &leadlinev1.GetResultRequest{}, c.options...); status.Code(err) != c.want {
				t.Errorf("%+v: got %v", c, err)
			}
		})
	}
}

func TestASlowFitGetsThrough(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		service := serviceThat(func(ctx context.Context, _ any) error {
			select {
			case <-ctx.Done():
				return status.FromContextError(ctx.Err()).Err()
			case <-time.After(5 * time.Minute):
				return nil
			}
		})
		start := time.Now()
		if _, err := service.GetResult(t.Context(), &leadlinev1.GetResultRequest{}); err != nil || time.Since(start) < firstDeadline+5*time.Minute {
			t.Errorf("got %v after %v", err, time.Since(start))
		}
	})
}
