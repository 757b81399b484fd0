package report

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/service"
	"github.com/leadline-opt/leadline/server/internal/study"
)

func sourceOf(s *service.Snapshot) *subject.Source {
	run := func(r study.Run) subject.Run {
		return subject.Run{Observation: r.Observation, Failure: r.Failure, Round: r.Round, Time: r.Time}
	}
	return &subject.Source{
		Version: s.Version, Release: s.Release, Study: s.Study, Observed: seq.Each(s.Observed, run), Failed: seq.Each(s.Failed, run), Pending: s.Pending,
		Result: s.Result, Answer: s.Answer, Diagnostics: s.Diagnostics, Search: s.Search, Belief: s.Belief,
		Past: func(ctx context.Context, round int, ask func(core.Result) []core.Cell) (subject.Round, error) {
			r, err := s.AfterRound(ctx, round, ask)
			return subject.Round{Result: r.Result, Plausible: r.Plausible}, err
		},
	}
}
