// Package service implements leadline.v1.StudyService. Each RPC checks what needs no study, and
// calls the packages beside it. Every error that leaves the package is a gRPC status.
package service

import (
	"context"
	"runtime"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// Options configure a [Service].
type Options struct {
	// Version is the version of Leadline, for diagnostics.
	Version string
	// MaxFits bounds the fits and other long computations that run at once. 0 means one for each
	// processor, and at least 4.
	MaxFits int
	// ReadStudyFile serves the RPC of that name, if it is set.
	ReadStudyFile func(name string, content []byte) (*pb.Study, error)
	// Now and Fit let tests move the clock and hold fits up. Nil gives the real ones.
	Now func() time.Time
	Fit fits.Fitter
}

// A Service answers the RPCs from one store.
type Service struct {
	pb.UnimplementedStudyServiceServer
	*fits.Cache

	ledger        *ledger.Ledger
	version       string
	readStudyFile func(name string, content []byte) (*pb.Study, error)
}

// New returns a service on db, which stays the caller's to close.
func New(db *store.Store, options Options) *Service {
	if options.MaxFits <= 0 {
		options.MaxFits = max(4, runtime.GOMAXPROCS(0))
	}
	if options.Now == nil {
		options.Now = time.Now
	}
	if options.Fit == nil {
		options.Fit = (*core.Search).Fit
	}
	l := ledger.New(db, options.Now)
	return &Service{Cache: fits.New(l, options.Fit, options.MaxFits), ledger: l, version: options.Version, readStudyFile: options.ReadStudyFile}
}

// withStudy runs a call about one study, and words its error for the client.
func (s *Service) withStudy(name string, call func(*fits.Entry) error) error {
	if err := refusal.CheckName("study", name); err != nil {
		return err
	}
	return statusOf(s.With(name, call))
}

// A request is about one study.
type request interface {
	proto.Message
	GetStudy() string
}

// serve answers a request with a method of its study.
func serve[Request request, Reply any](ctx context.Context, s *Service, req Request, method func(*fits.Entry, context.Context, Request) (Reply, error)) (reply Reply, err error) {
	err = s.withStudy(req.GetStudy(), func(e *fits.Entry) (err error) {
		reply, err = method(e, ctx, req)
		return err
	})
	return reply, err
}

// serveFitted answers a request that has no effect from its study's belief.
func serveFitted[Reply any](ctx context.Context, s *Service, req request, work func(context.Context, *ledger.View, *fits.Fit) (Reply, error)) (reply Reply, err error) {
	err = s.withStudy(req.GetStudy(), func(e *fits.Entry) (err error) {
		reply, err = fits.Answer(ctx, e, req, work)
		return err
	})
	return reply, err
}
