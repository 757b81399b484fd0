package service

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// A plan is a choice of new runs, made outside any transaction.
type plan struct {
	state core.State
	runs  []plannedRun
	// study is the study that the runs were chosen for, and candidates the number of
	// candidates that the choice allowed for.
	study      *store.Study
	candidates int64
}

// A plannedRun that repeats another is the noise check, which keeps its seed, or else a replicate.
type plannedRun struct {
	core.Run
	noiseCheck, replicate bool
}

// plan chooses up to n new runs.
func (s *Service) plan(ctx context.Context, e *entry, latest *view, n int, checkNoise bool, arrival uint64) (*plan, error) {
	f, v, err := s.fitSince(ctx, e, latest, arrival)
	if err == nil && settingsKeyOf(v.study) != settingsKeyOf(latest.study) {
		f, v, err = s.fitSince(ctx, e, latest, s.ticks.Add(1))
	}
	if err != nil {
		return nil, err
	}
	p := &plan{study: v.study, candidates: v.study.CandidateCount}
	var later []sitedCandidate
	if p.candidates < latest.study.CandidateCount {
		// The fit is from while this call stood in line, and knows nothing of what the calls
		// ahead were given. Those cells are pending to it, even if their results are in.
		if later, err = s.handedOutSince(ctx, e, v); err != nil {
			return nil, err
		}
		p.candidates += int64(len(later))
	}
	request := core.Request{Pending: v.pending(), Count: n}
	for _, c := range later {
		request.Pending = append(request.Pending, c.run)
	}
	checked := f.noiseChecked || slices.ContainsFunc(slices.Concat(v.open, later), sitedCandidate.GetNoiseCheck)
	if request.CheckNoise = checkNoise && !checked; request.CheckNoise {
		for _, r := range f.observed {
			if !r.Suggested {
				request.Unseeded = append(request.Unseeded, r.site())
			}
		}
	}
	return p, s.compute(ctx, e, func(ctx context.Context) error {
		batch, err := f.belief.Suggest(ctx, request)
		p.state, p.runs = batch.State, v.settings.plannedRuns(batch, f.observed, request.Pending)
		return err
	})
}

func (s *settings) plannedRuns(batch core.Batch, observed []Run, pending []core.Run) []plannedRun {
	made := map[runKey]bool{}
	for _, r := range observed {
		made[runKeyOf(r.site())] = true
	}
	for _, r := range pending {
		made[runKeyOf(r)] = true
	}
	runs := make([]plannedRun, len(batch.Cells))
	for i, cell := range batch.Cells {
		r := plannedRun{Run: core.Run{Cell: cell}, noiseCheck: batch.NoiseCheck && i == len(runs)-1}
		if batch.Iterations != nil {
			r.Iterations = s.short(int32(batch.Iterations[i]))
		}
		r.replicate = made[runKeyOf(r.Run)] && !r.noiseCheck
		runs[i], made[runKeyOf(r.Run)] = r, true
	}
	return runs
}

func (s *Service) handedOutSince(ctx context.Context, e *entry, v *view) (candidates []sitedCandidate, err error) {
	err = s.read(ctx, e, func(t *transaction) error {
		if settingsKeyOf(t.study) != settingsKeyOf(v.study) {
			return errOvertaken
		}
		all, err := store.All(t.Candidates(t.study, v.study.CandidateCount))
		candidates = t.settings.inSpaceOf(all)
		return err
	})
	return candidates, err
}

// noiseChecked reports whether the study has handed out its one noise check, whatever came of it.
func (t *transaction) noiseChecked() (bool, error) {
	all, err := store.All(t.Candidates(t.study, 0))
	return slices.ContainsFunc(all, (*pb.Candidate).GetNoiseCheck), err
}
