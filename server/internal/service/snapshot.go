package service

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Snapshot is everything about a study at one moment, for reports. Its parts are shared with
// the cache and must not be changed.
type Snapshot struct {
	// Version changes whenever the study does. See [Service.WaitForChange].
	Version string
	Study   *pb.Study
	// Observations holds them all, oldest first, with failures and withdrawn ones.
	Observations []*pb.Observation
	// Open holds the candidates without an observation: leased, queued, or out of attempts.
	Open        []*pb.Candidate
	Result      *pb.Result
	Diagnostics *pb.Diagnostics
	// Belief is Search fitted to History.
	Search  *core.Search
	History core.History
	Belief  *core.Belief
}

// WithSnapshot calls use within the bound on concurrent fits, so use may be slow and may fit
// beliefs of its own, but must not call the service. The error returned is a gRPC status.
func (s *Service) WithSnapshot(ctx context.Context, study string, use func(context.Context, *Snapshot) error) error {
	return s.withStudy(study, func(e *entry) error {
		return s.withFit(ctx, e, func(ctx context.Context, v *view, f *fit) (err error) {
			snapshot := &Snapshot{
				Version: v.version(), Study: v.settings.study, Observations: f.observations, Open: v.open,
				Search: v.settings.search, History: f.history, Belief: f.belief,
			}
			if snapshot.Result, err = resultOf(ctx, v, f); err != nil {
				return err
			}
			if snapshot.Diagnostics, err = s.diagnostics(ctx, v.settings, f.belief); err != nil {
				return err
			}
			return use(ctx, snapshot)
		})
	})
}
