package service

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/study"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// WithSnapshot calls use with all that a report needs, within the bound on concurrent fits. So use
// may be slow, but must not call the service or keep the source. The error returned is a gRPC status.
func (s *Service) WithSnapshot(ctx context.Context, name string, use func(context.Context, *subject.Source) error) error {
	return s.withStudy(name, func(e *fits.Entry) error {
		return e.WithRounds(ctx, func(ctx context.Context, v *ledger.View, f *fits.Fit, rounds *fits.Rounds) error {
			source, err := s.snapshot(ctx, v, f, rounds)
			if err != nil {
				return err
			}
			source.Series = func(ctx context.Context, cell core.Cell) ([]core.Series, error) {
				return e.SeriesOf(ctx, slices.DeleteFunc(slices.Clone(f.Observed), func(r study.Run) bool {
					return r.FirstIteration == 0 || !slices.Equal(r.Cell, cell)
				}))
			}
			return use(ctx, source)
		})
	})
}

func (s *Service) snapshot(ctx context.Context, v *ledger.View, f *fits.Fit, rounds *fits.Rounds) (_ *subject.Source, err error) {
	source := &subject.Source{
		Version: v.Version(), Release: s.version, Study: v.Settings.Study, Search: v.Settings.Search, Belief: f.Belief, Futures: f.Belief,
		Observed: reportedRuns(f.Observed), Failed: reportedRuns(f.Failures), Pending: v.PendingCells(),
		Simulators: f.Provenance.GetSimulators(), Seed: func(first int32) int32 { return ledger.BlockSeed(f.Seed, first) },
		AfterRound: func(ctx context.Context, round int, ask func(core.Result) []core.Cell) (subject.Round, error) {
			r, err := rounds.AfterRound(ctx, round, ask)
			return subject.Round{Result: r.Result, Plausible: r.Plausible}, err
		},
	}
	for _, c := range v.Open {
		if c.GetState() == study.Leased {
			source.Leased = append(source.Leased, c.Run.Cell)
		}
	}
	if source.Answer, err = f.Belief.Result(ctx, source.Pending); err != nil {
		return nil, err
	}
	if source.Result, err = verdict.FromAnswer(ctx, v, f, source.Answer); err != nil {
		return nil, err
	}
	reference, err := verdict.ReferenceOf(ctx, f, source.Answer.Limits)
	if err != nil {
		return nil, err
	} else if reference != nil {
		source.Reference, source.Futures = reference.SimulatedCell, withReference{f.Belief, reference.Belief, v.Settings.Reference}
	}
	source.Diagnostics, err = f.Belief.Diagnostics(ctx)
	return source, err
}

// withReference tells the futures of the reference too, which may lie too far off the grid for the search.
type withReference struct {
	search, own *core.Belief
	reference   *study.Reference
}

func (w withReference) about(cell core.Cell) *core.Belief {
	if w.reference.Has(cell) || study.KeyOf(cell) == study.KeyOf(w.reference.Rule) {
		return w.own
	}
	return w.search
}

func (w withReference) Simulated(cell core.Cell) *core.SimulatedCell {
	return w.about(cell).Simulated(cell)
}
func (w withReference) Comparisons(cell core.Cell) []core.Comparison {
	return w.about(cell).Comparisons(cell)
}
func (w withReference) Spreads(cell core.Cell) []core.Spread { return w.about(cell).Spreads(cell) }

func reportedRuns(runs []study.Run) (reported []subject.Run) {
	for _, r := range runs {
		reported = append(reported, subject.Run{Observation: r.Observation, Failure: r.Failure, Told: !r.Suggested, Round: r.Round, Time: r.Time})
	}
	return reported
}
