package fits

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// maxCount bounds the count of a request, and maxRound the blocks of a reply to one without a count.
const (
	maxCount = 1_000
	maxRound = 10_000
)

// SuggestCandidates implements the RPC. It plans without a lock and commits unless another
// suggestion or an update came between. Reports do not stop it, or 200 workers would for ever.
func (e *Entry) SuggestCandidates(ctx context.Context, req *pb.SuggestCandidatesRequest) (*pb.SuggestCandidatesResponse, error) {
	if err := cmp.Or(refusal.CheckRange("count", req.GetCount(), maxCount), ledger.CheckLeaseTerms(req)); err != nil {
		return nil, err
	}
	if e.cache.ledger.ReadOnly() {
		return nil, store.ErrReadOnly
	}
	arrival := e.cache.ticks.Add(1)
	// Taking turns only saves work. Between replicas, the commit's check does it all.
	if err := e.suggesting.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer e.suggesting.Release(1)
	for {
		if reply, err := e.suggest(ctx, req, arrival); errors.Is(err, ledger.ErrSpoilt) {
			arrival = e.cache.ticks.Add(1)
		} else if !errors.Is(err, ledger.ErrOvertaken) {
			return reply, err
		}
	}
}

func (e *Entry) suggest(ctx context.Context, req *pb.SuggestCandidatesRequest, arrival uint64) (*pb.SuggestCandidatesResponse, error) {
	earlier := &pb.SuggestCandidatesResponse{}
	v, err := e.Replay(ctx, req, earlier)
	if v == nil || err != nil {
		return earlier, err
	}
	count := cmp.Or(int(req.GetCount()), v.Settings.Search.BatchSize())
	wholeRound := v.Settings.ByFuture() && req.GetCount() == 0
	if wholeRound {
		count = maxRound
	}
	p := &ledger.Plan{State: core.StateSearching, For: v}
	if wanted := count - v.Count(study.Queued); wanted > 0 {
		if wholeRound {
			wanted = 0
		}
		q := query{fmt.Sprint("plan ", wanted, req.GetCheckNoise()), req.GetRequestId()}
		p, err = detached(ctx, e, v, q, func(ctx context.Context) (*ledger.Plan, error) {
			return e.plan(ctx, v, wanted, req.GetCheckNoise(), arrival)
		})
		if err != nil {
			return nil, err
		}
	}
	return e.HandOut(ctx, req, p, count)
}

// plan chooses up to n new runs, or with 0 every block of the round.
func (e *Entry) plan(ctx context.Context, latest *ledger.View, n int, checkNoise bool, arrival uint64) (*ledger.Plan, error) {
	f, v, err := e.fitSince(ctx, latest, arrival)
	if err == nil && v.HistoryKey().Settings != latest.HistoryKey().Settings {
		f, v, err = e.fitSince(ctx, latest, e.cache.ticks.Add(1))
	}
	if err != nil {
		return nil, err
	}
	p := &ledger.Plan{For: v}
	var later []study.PlacedCandidate
	if v.Study.CandidateCount < latest.Study.CandidateCount {
		// The fit is from while this call stood in line, and knows nothing of what the calls
		// ahead were given. Those cells are pending to it, even if their results are in.
		if later, err = e.HandedOutSince(ctx, v); err != nil {
			return nil, err
		}
		p.Later = len(later)
	}
	request := core.Request{Pending: v.Pending(), Count: n}
	for _, c := range later {
		if !c.OffGrid {
			request.Pending = append(request.Pending, c.Run)
		}
	}
	// The reference goes first, and the search fills the slots that are left.
	reference, _ := v.Settings.ReferenceRuns(f.Runs, slices.Concat(v.Open, later))
	for _, r := range reference {
		if p.Runs = append(p.Runs, ledger.PlannedRun{Run: r.Run}); !r.OffGrid {
			request.Pending = append(request.Pending, r.Run)
		}
	}
	if request.Count = max(n-len(reference), 0); n > 0 && request.Count == 0 {
		p.State = core.StateSearching
		return p, nil
	}
	checked := f.NoiseChecked || slices.ContainsFunc(slices.Concat(v.Open, later), study.PlacedCandidate.GetNoiseCheck)
	if request.CheckNoise = checkNoise && !checked; request.CheckNoise {
		for _, r := range f.Observed {
			if !r.Suggested {
				request.Unseeded = append(request.Unseeded, r.Asked())
			}
		}
	}
	return p, e.compute(ctx, func(ctx context.Context) error {
		batch, err := f.Belief.Suggest(ctx, request)
		p.State, p.Runs = batch.State, append(p.Runs, plannedRuns(v.Settings, batch, f.Observed, request.Pending)...)
		if len(reference) > 0 {
			p.State = core.StateSearching
		} else if p.State > core.StateWaiting && v.Count(study.Leased)+v.Count(study.Queued)+len(later) > 0 {
			p.State = core.StateWaiting // for a reference off the grid
		}
		return err
	})
}

func plannedRuns(s *study.Settings, batch core.Batch, observed []study.Run, pending []core.Run) []ledger.PlannedRun {
	made := map[study.RunKey]bool{}
	for _, r := range observed {
		made[study.RunKeyOf(r.Asked())] = true
	}
	for _, r := range pending {
		made[study.RunKeyOf(r)] = true
	}
	runs := make([]ledger.PlannedRun, len(batch.Cells))
	for i, cell := range batch.Cells {
		r := ledger.PlannedRun{Run: core.Run{Cell: cell}, NoiseCheck: batch.NoiseCheck && i == len(runs)-1}
		if batch.Iterations != nil {
			r.Iterations = s.Short(int32(batch.Iterations[i]))
		}
		if batch.FirstIterations != nil {
			r.FirstIteration = batch.FirstIterations[i]
		}
		r.Replicate = made[study.RunKeyOf(r.Run)] && !r.NoiseCheck && !s.ByFuture()
		runs[i], made[study.RunKeyOf(r.Run)] = r, true
	}
	return runs
}
