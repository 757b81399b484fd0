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
	// Release is the version of Leadline.
	Release string
	Study   *pb.Study
	// Observed and Failed are the runs with and without metrics, in order of their rounds. A cell
	// has failed once, for its first reason, and not at all if a run as long has metrics.
	Observed, Failed []Run
	// Pending holds the cells of the leased and queued candidates.
	Pending []core.Cell
	// Result is what clients are told, and Answer is the same in core's terms.
	Result      *pb.Result
	Answer      core.Result
	Diagnostics core.Diagnostics
	// Belief is Search fitted to the runs.
	Search *core.Search
	Belief *core.Belief

	rounds pastRounds
}

// WithSnapshot calls use within the bound on concurrent fits, so use may be slow, but must not
// call the service or keep the snapshot. The error returned is a gRPC status.
func (s *Service) WithSnapshot(ctx context.Context, study string, use func(context.Context, *Snapshot) error) error {
	return s.withStudy(study, func(e *entry) error {
		return s.withFit(ctx, e, func(ctx context.Context, v *view, f *fit) error {
			snapshot, err := s.snapshot(ctx, v, f, e.cachedRounds())
			if err == nil {
				err = use(ctx, snapshot)
			}
			if err == nil && len(snapshot.rounds.used) > 0 {
				e.keepRounds(snapshot.rounds.used)
			}
			return err
		})
	})
}

func (s *Service) snapshot(ctx context.Context, v *view, f *fit, cached roundCache) (_ *Snapshot, err error) {
	search := v.settings.search
	snapshot := &Snapshot{
		Version: v.version(), Release: s.version, Study: v.settings.study, Search: search, Belief: f.belief,
		Observed: f.observed, Failed: f.failures, Pending: v.pendingCells(),
		rounds: pastRounds{
			settings: f.key.settings, present: f.belief, cached: cached, used: roundCache{},
			fit: func(ctx context.Context, h core.History) (*core.Belief, error) { return s.fit(search, ctx, h) },
		},
	}
	if snapshot.Answer, err = f.belief.Result(ctx, snapshot.Pending); err != nil {
		return nil, err
	}
	if snapshot.Result, err = protoResult(ctx, v, f, snapshot.Answer); err != nil {
		return nil, err
	}
	snapshot.Diagnostics, err = f.belief.Diagnostics(ctx)
	return snapshot, err
}
