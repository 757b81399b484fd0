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
	p := &plan{state: core.StateSearching, study: v.study, candidates: v.study.CandidateCount}
	if wanted := count - v.count(queued); wanted > 0 {
		q := query{fmt.Sprint("plan ", wanted, req.GetCheckNoise()), req.GetRequestId()}
		p, err = lasting(ctx, s, e, v, q, func(ctx context.Context) (*plan, error) {
			return s.plan(ctx, e, v, wanted, req.GetCheckNoise(), arrival)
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
		case p.state == core.StateSearching:
			return errSpoilt
		default:
			reply.State = pb.State(p.state)
		}
		return nil
	})
}

// handOut leases up to count candidates: those that are queued, then the plan's.
func (t *transaction) handOut(p *plan, count int, terms leaseTerms) ([]*pb.Candidate, error) {
	if settingsKeyOf(t.study) != settingsKeyOf(p.study) || (len(p.runs) > 0 && t.study.CandidateCount != p.candidates) {
		return nil, errOvertaken
	}
	open, err := t.openCandidates()
	if err != nil {
		return nil, err
	}
	var candidates []*pb.Candidate
	for _, sited := range t.settings.inSpaceOf(open) {
		if c := sited.Candidate; c.GetState() == queued && len(candidates) < count {
			c.Iterations = t.settings.length(sited.run.Iterations) // It may be from before the study had iterations.
			t.lease(c, terms)
			if err := t.SaveCandidate(t.study, c); err != nil {
				return nil, err
			}
			candidates = append(candidates, c)
		}
	}

	runs, err := t.unobserved(p)
	if err != nil {
		return nil, err
	}
	// A cell is handed out only if there is room for its result.
	room := maxObservations - int(t.study.ObservationCount) - len(open)
	if room <= 0 && len(runs) > 0 && len(candidates) == 0 {
		return nil, status.Errorf(codes.ResourceExhausted, "the study has %d observations and %d candidates without a result; together they may be at most %d",
			t.study.ObservationCount, len(open), maxObservations)
	}
	seed, err := t.studySeed()
	if err != nil {
		return nil, err
	}
	for _, run := range runs[:min(len(runs), count-len(candidates), max(room, 0))] {
		c := &pb.Candidate{
			Iterations: t.settings.length(run.Iterations), Seed: seed, NoiseCheck: run.noiseCheck,
			Round: p.study.LastResultRound + 1, CreateTime: timestamppb.New(t.now),
		}
		if c.Parameters, c.Labels = t.settings.named(run.Cell); run.replicate {
			c.Seed = replicateSeed(seed, t.study.CandidateCount+1)
		}
		t.lease(c, terms)
		if err := t.AddCandidate(t.study, c); err != nil {
			return nil, err
		}
		candidates = append(candidates, c)
	}
	return candidates, nil
}

// unobserved returns the plan's runs without those that somebody has reported unasked since.
func (t *transaction) unobserved(p *plan) ([]plannedRun, error) {
	if len(p.runs) == 0 || t.study.ObservationCount == p.study.ObservationCount {
		return p.runs, nil
	}
	reported := map[cellKey]float64{} // the longest run
	for o, err := range t.Observations(t.study, p.study.ObservationCount) {
		if err != nil {
			return nil, err
		}
		if run, inside := t.settings.inSpace(o); inside && o.GetCandidateId() == "" && !withdrawn(o) {
			reported[keyOf(run.Cell)] = max(reported[keyOf(run.Cell)], t.settings.share(run.Iterations))
		}
	}
	return slices.DeleteFunc(slices.Clone(p.runs), func(r plannedRun) bool { return reported[keyOf(r.Cell)] >= t.settings.share(r.Iterations) }), nil
}
