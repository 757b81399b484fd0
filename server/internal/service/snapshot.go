package service

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/study"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// A Snapshot is everything about a study at one moment, for reports. Its parts are shared with
// the cache and must not be changed.
type Snapshot struct {
	// Version changes whenever the study does. See [Service.WaitForChange].
	Version string
	// Release is the version of Leadline.
	Release string
	Study   *pb.Study
	// Observed and Failed are the runs with and without metrics, in order of their rounds. A cell
	// has failed once, for its first reason, and not at all if a run as long has metrics.
	Observed, Failed []study.Run
	// Pending holds the cells of the leased and queued candidates.
	Pending []core.Cell
	// Result is what clients are told, and Answer is the same in core's terms.
	Result      *pb.Result
	Answer      core.Result
	Diagnostics core.Diagnostics
	// Belief is Search fitted to the runs.
	Search *core.Search
	Belief *core.Belief

	*fits.Rounds
}

// WithSnapshot calls use within the bound on concurrent fits, so use may be slow, but must not
// call the service or keep the snapshot. The error returned is a gRPC status.
func (s *Service) WithSnapshot(ctx context.Context, name string, use func(context.Context, *Snapshot) error) error {
	return s.withStudy(name, func(e *fits.Entry) error {
		return e.WithRounds(ctx, func(ctx context.Context, v *ledger.View, f *fits.Fit, rounds *fits.Rounds) error {
			snapshot, err := s.snapshot(ctx, v, f, rounds)
			if err != nil {
				return err
			}
			return use(ctx, snapshot)
		})
	})
}

func (s *Service) snapshot(ctx context.Context, v *ledger.View, f *fits.Fit, rounds *fits.Rounds) (_ *Snapshot, err error) {
	snapshot := &Snapshot{
		Version: v.Version(), Release: s.version, Study: v.Settings.Study, Search: v.Settings.Search, Belief: f.Belief,
		Observed: f.Observed, Failed: f.Failures, Pending: v.PendingCells(), Rounds: rounds,
	}
	if snapshot.Answer, err = f.Belief.Result(ctx, snapshot.Pending); err != nil {
		return nil, err
	}
	if snapshot.Result, err = verdict.FromAnswer(ctx, v, f, snapshot.Answer); err != nil {
		return nil, err
	}
	snapshot.Diagnostics, err = f.Belief.Diagnostics(ctx)
	return snapshot, err
}
