package ledger

import (
	"context"
	"errors"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// These say that a plan must be made again: from the same fit if it will do, or from a new one.
var (
	ErrOvertaken = errors.New("another suggestion or an update came between plan and commit")
	ErrSpoilt    = errors.New("nothing of the plan was left to hand out")
)

// A Plan is a choice of new runs, made outside any transaction.
type Plan struct {
	State core.State
	Runs  []PlannedRun
	// For is the study as the runs were chosen for it, and Later the number of candidates since then
	// that the choice allowed for.
	For   *View
	Later int
}

// A PlannedRun that repeats another is the noise check, which keeps its seed, or else a replicate.
type PlannedRun struct {
	core.Run
	NoiseCheck, Replicate bool
}

// Replay reads the earlier reply to req into reply and returns nil, or else returns the study as it is now.
func (h *Handle) Replay(ctx context.Context, req, reply proto.Message) (v *View, err error) {
	r, err := receiptOf(h.name, req)
	if err != nil {
		return nil, err
	}
	err = h.Read(ctx, func(t *Transaction) error {
		answered, err := r.replay(t.Tx, reply)
		if !answered && err == nil {
			v, err = t.view()
		}
		return err
	})
	return v, err
}

// HandedOutSince returns the candidates in the space that came after v.
func (h *Handle) HandedOutSince(ctx context.Context, v *View) (candidates []study.PlacedCandidate, err error) {
	err = h.Read(ctx, func(t *Transaction) error {
		if settingsKeyOf(t.Study) != settingsKeyOf(v.Study) {
			return ErrOvertaken
		}
		all, err := store.All(t.Candidates(t.Study, v.Study.CandidateCount))
		candidates = t.Settings.InSpaceOf(all)
		return err
	})
	return candidates, err
}

// HandOut answers a suggestion with up to count candidates: those that are queued, then the plan's.
func (h *Handle) HandOut(ctx context.Context, req *pb.SuggestCandidatesRequest, p *Plan, count int) (*pb.SuggestCandidatesResponse, error) {
	reply := &pb.SuggestCandidatesResponse{}
	return reply, h.Write(ctx, req, reply, func(t *Transaction) (err error) {
		if reply.Candidates, err = t.handOut(p, count, req); err != nil {
			return err
		}
		switch {
		case len(reply.Candidates) > 0:
			reply.State = pb.State_STATE_SEARCHING
		case p.State == core.StateSearching:
			return ErrSpoilt
		default:
			reply.State = pb.State(p.State)
		}
		return t.doubtEnd(req.GetWorker(), reply)
	})
}

func (t *Transaction) handOut(p *Plan, count int, terms leaseTerms) ([]*pb.Candidate, error) {
	if settingsKeyOf(t.Study) != settingsKeyOf(p.For.Study) || (len(p.Runs) > 0 && t.Study.CandidateCount != p.For.Study.CandidateCount+int64(p.Later)) {
		return nil, ErrOvertaken
	}
	open, err := t.Unsettled()
	if err != nil {
		return nil, err
	}
	var candidates []*pb.Candidate
	for _, placed := range t.Settings.InSpaceOf(open) {
		if c := placed.Candidate; c.GetState() == study.Queued && len(candidates) < count {
			c.Iterations = t.Settings.Length(placed.Run.Iterations) // It may be from before the study had iterations.
			t.lease(c, terms)
			if err := t.SaveCandidate(t.Study, c); err != nil {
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
	room := int(t.mostObservations()-t.Study.ObservationCount) - len(open)
	if room <= 0 && len(runs) > 0 && len(candidates) == 0 {
		return nil, status.Errorf(codes.ResourceExhausted, "the study has %d observations and %d candidates without a result; together they may be at most %d",
			t.Study.ObservationCount, len(open), t.mostObservations())
	}
	seed, err := t.StudySeed()
	if err != nil {
		return nil, err
	}
	for _, run := range runs[:min(len(runs), count-len(candidates), max(room, 0))] {
		c := &pb.Candidate{
			Iterations: t.Settings.Length(run.Iterations), FirstIteration: int32(run.FirstIteration),
			Seed: BlockSeed(seed, int32(run.FirstIteration)), NoiseCheck: run.NoiseCheck,
			Round: p.For.Study.LastResultRound + 1, CreateTime: timestamppb.New(t.Now),
		}
		if c.Parameters, c.Labels = t.Settings.Named(run.Cell); run.Replicate {
			c.Seed = replicateSeed(seed, t.Study.CandidateCount+1)
		}
		t.lease(c, terms)
		if err := t.AddCandidate(t.Study, c); err != nil {
			return nil, err
		}
		candidates = append(candidates, c)
	}
	return candidates, nil
}

// unobserved returns the plan's runs without those that somebody has reported unasked since.
func (t *Transaction) unobserved(p *Plan) ([]PlannedRun, error) {
	if len(p.Runs) == 0 || t.Study.ObservationCount == p.For.Study.ObservationCount {
		return p.Runs, nil
	}
	reported := map[study.CellKey]float64{} // the longest run
	for o, err := range t.Observations(t.Study, p.For.Study.ObservationCount) {
		if err != nil {
			return nil, err
		}
		if run, inside := t.Settings.InSpace(o); inside && o.GetCandidateId() == "" && !study.Withdrawn(o) {
			if t.Settings.ByFuture() {
				run.Iterations = 0 // Which blocks the cell needs must be chosen anew.
			}
			reported[study.KeyOf(run.Cell)] = max(reported[study.KeyOf(run.Cell)], t.Settings.Share(run.Iterations))
		}
	}
	return slices.DeleteFunc(slices.Clone(p.Runs), func(r PlannedRun) bool { return reported[study.KeyOf(r.Cell)] >= t.Settings.Share(r.Iterations) }), nil
}
