package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// These say that a plan must be made again: from the same fit if it will do, or from a new one.
var (
	errOvertaken = errors.New("another suggestion or an update came between plan and commit")
	errSpoilt    = errors.New("nothing of the plan was left to hand out")
)

// A plan is a choice of new cells, made outside any transaction.
type plan struct {
	core.Batch
	// study is the study that the cells were chosen for, and candidates the number of
	// candidates that the choice allowed for.
	study      *store.Study
	candidates int64
}

// SuggestCandidates implements the RPC. It plans without a lock and commits unless another
// suggestion or an update came between. Reports do not stop it, or 200 workers would for ever.
func (s *Service) SuggestCandidates(ctx context.Context, req *pb.SuggestCandidatesRequest) (*pb.SuggestCandidatesResponse, error) {
	if err := cmp.Or(checkRange("count", req.GetCount(), maxCount), checkLeaseTerms(req)); err != nil {
		return nil, err
	}
	if s.store.ReadOnly() {
		return nil, statusOf(store.ErrReadOnly)
	}
	reply := &pb.SuggestCandidatesResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		arrival := s.ticks.Add(1)
		// Taking turns only saves work. Between replicas, the commit's check does it all.
		if err := e.suggesting.Acquire(ctx, 1); err != nil {
			return err
		}
		defer e.suggesting.Release(1)
		for {
			reply.Reset()
			if err := s.suggest(ctx, e, req, reply, arrival); errors.Is(err, errSpoilt) {
				arrival = s.ticks.Add(1)
			} else if !errors.Is(err, errOvertaken) {
				return err
			}
		}
	})
}

func (s *Service) suggest(ctx context.Context, e *entry, req *pb.SuggestCandidatesRequest, reply *pb.SuggestCandidatesResponse, arrival uint64) error {
	r, err := receiptOf(e.name, req)
	if err != nil {
		return err
	}
	var v *view
	var answered bool
	err = s.read(ctx, e, func(t *transaction) (err error) {
		if answered, err = r.replay(t.Tx, reply); answered || err != nil {
			return err
		}
		v, err = t.view()
		return err
	})
	if answered || err != nil {
		return err
	}
	count := cmp.Or(int(req.GetCount()), v.settings.search.BatchSize())
	p := &plan{Batch: core.Batch{State: core.StateSearching}, study: v.study, candidates: v.study.CandidateCount}
	if wanted := count - v.count(queued); wanted > 0 {
		q := query{fmt.Sprint("plan ", wanted, req.GetCheckNoise()), req.GetRequestId()}
		p, err = lasting(ctx, s, e, v, q, func(ctx context.Context) (*plan, error) {
			return s.plan(ctx, e, v, wanted, arrival)
		})
		if err != nil {
			return err
		}
	}
	return s.write(ctx, e, req, reply, func(t *transaction) (err error) {
		if reply.Candidates, err = t.handOut(p, count, req); err != nil {
			return err
		}
		switch {
		case len(reply.Candidates) > 0:
			reply.State = pb.State_STATE_SEARCHING
		case p.State == core.StateSearching:
			return errSpoilt
		default:
			reply.State = pb.State(p.State)
		}
		return nil
	})
}

// plan chooses up to n new cells.
func (s *Service) plan(ctx context.Context, e *entry, latest *view, n int, arrival uint64) (*plan, error) {
	f, v, err := s.fitSince(ctx, e, latest, arrival)
	if err == nil && settingsKeyOf(v.study) != settingsKeyOf(latest.study) {
		f, v, err = s.fitSince(ctx, e, latest, s.ticks.Add(1))
	}
	if err != nil {
		return nil, err
	}
	pending, err := v.pending()
	if err != nil {
		return nil, err
	}
	p := &plan{study: v.study, candidates: v.study.CandidateCount}
	if p.candidates < latest.study.CandidateCount {
		// The fit is from while this call stood in line, and knows nothing of what the calls
		// ahead were given. Those cells are pending to it, even if their results are in.
		later, err := s.cellsHandedOutSince(ctx, e, v)
		if err != nil {
			return nil, err
		}
		pending = append(pending, later...)
		p.candidates += int64(len(later))
	}
	return p, s.compute(ctx, e, func(ctx context.Context) (err error) {
		p.Batch, err = f.belief.Next(ctx, pending, n)
		return err
	})
}

func (s *Service) cellsHandedOutSince(ctx context.Context, e *entry, v *view) (cells []core.Cell, err error) {
	err = s.read(ctx, e, func(t *transaction) error {
		if settingsKeyOf(t.study) != settingsKeyOf(v.study) {
			return errOvertaken
		}
		for c, err := range t.Candidates(t.study, v.study.CandidateCount) {
			if err != nil {
				return err
			}
			cell, err := t.settings.locate(c.GetParameters())
			if err != nil {
				return damaged(c.GetId(), err)
			}
			cells = append(cells, cell)
		}
		return nil
	})
	return cells, err
}

// handOut leases up to count candidates: those that are queued, then the plan's.
func (t *transaction) handOut(p *plan, count int, terms leaseTerms) ([]*pb.Candidate, error) {
	if settingsKeyOf(t.study) != settingsKeyOf(p.study) || (len(p.Cells) > 0 && t.study.CandidateCount != p.candidates) {
		return nil, errOvertaken
	}
	open, err := t.openCandidates()
	if err != nil {
		return nil, err
	}
	var candidates []*pb.Candidate
	for _, c := range open {
		if c.GetState() == queued && len(candidates) < count {
			t.lease(c, terms)
			if err := t.SaveCandidate(t.study, c); err != nil {
				return nil, err
			}
			candidates = append(candidates, c)
		}
	}

	cells, err := t.unobserved(p)
	if err != nil {
		return nil, err
	}
	// A cell is handed out only if there is room for its result.
	room := maxObservations - int(t.study.ObservationCount) - len(open)
	if room <= 0 && len(cells) > 0 && len(candidates) == 0 {
		return nil, status.Errorf(codes.ResourceExhausted, "the study has %d observations and %d candidates without a result; together they may be at most %d",
			t.study.ObservationCount, len(open), maxObservations)
	}
	for _, cell := range cells[:min(len(cells), count-len(candidates), max(room, 0))] {
		c := &pb.Candidate{Parameters: t.settings.named(cell), Round: p.study.LastResultRound + 1, CreateTime: timestamppb.New(t.now)}
		t.lease(c, terms)
		if err := t.AddCandidate(t.study, c); err != nil {
			return nil, err
		}
		candidates = append(candidates, c)
	}
	return candidates, nil
}

// unobserved returns the plan's cells without those that somebody has reported unasked since.
func (t *transaction) unobserved(p *plan) ([]core.Cell, error) {
	if len(p.Cells) == 0 || t.study.ObservationCount == p.study.ObservationCount {
		return p.Cells, nil
	}
	reported := map[cellKey]bool{}
	for o, err := range t.Observations(t.study, p.study.ObservationCount) {
		if err != nil {
			return nil, err
		}
		if o.GetCandidateId() == "" && !withdrawn(o) {
			cell, err := t.settings.locate(o.GetParameters())
			if err != nil {
				return nil, damaged(o.GetId(), err)
			}
			reported[keyOf(cell)] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(p.Cells), func(cell core.Cell) bool { return reported[keyOf(cell)] }), nil
}
