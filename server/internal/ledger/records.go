package ledger

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// MaxRecords is far above the candidates or the observations that any study has.
const MaxRecords = 2 * maxBlocks

// Records are all that is stored about a study, but for the replies to request ids.
type Records struct {
	Study      *pb.Study
	Candidates []*pb.Candidate
	// Observations have the names and years of their series. Values returns one's series whole, and is
	// called for each that has any: first for those that are not withdrawn, oldest first.
	Observations []*pb.Observation
	Values       func(*pb.Observation) ([]*pb.Series, error)
	Provenance   *pb.Provenance
}

// Blocks returns the observations that have series, in the order for Values.
func (r Records) Blocks(withdrawn bool) []*pb.Observation {
	return slices.DeleteFunc(slices.Clone(r.Observations), func(o *pb.Observation) bool {
		return len(o.GetSeries()) == 0 || study.Withdrawn(o) != withdrawn
	})
}

// Records returns the study as it is now. Each block's values are read in a transaction of their
// own, so that a slow reader holds nobody up. They never change, though a block may gain others.
func (h *Handle) Records(ctx context.Context) (r Records, err error) {
	r.Values = func(o *pb.Observation) (series []*pb.Series, err error) {
		err = h.Read(ctx, func(t *Transaction) error {
			block, err := t.Block(o)
			series = block.Series
			return err
		})
		return series, err
	}
	err = h.Read(ctx, func(t *Transaction) (err error) {
		r.Study = t.Settings.Study
		if r.Provenance, err = t.Provenance(t.Study); err != nil {
			return err
		}
		if r.Candidates, err = store.All(t.Candidates(t.Study, 0)); err != nil {
			return err
		}
		r.Observations, err = store.All(t.Observations(t.Study, 0))
		for _, o := range r.Observations {
			if err == nil && hasSeries(o) {
				o.Series, err = t.Shape(t.Study, o.GetId())
			}
		}
		return err
	})
	return r, err
}

// Restore makes a study of records that come from outside, with the ids that they have: all or nothing.
func (h *Handle) Restore(ctx context.Context, r Records) error {
	settings, err := study.New(r.Study)
	if err != nil {
		return refusal.Within("study", err)
	}
	someID := ""
	if len(r.Candidates) > 0 {
		someID = r.Candidates[0].GetId()
	} else if len(r.Observations) > 0 {
		someID = r.Observations[0].GetId()
	}
	return h.ledger.store.Write(ctx, h.name, func(tx *store.Tx) error {
		added, err := tx.AddStudyOf(r.Study, someID)
		if errors.Is(err, store.ErrExists) {
			return refusal.New(codes.AlreadyExists, "name", "is %s, and there is such a study already; restore it under another name, or into another database",
				refusal.Quote(h.name))
		} else if err != nil {
			return err
		}
		t := &Transaction{Tx: tx, Study: added, Settings: settings}
		for _, step := range []func(context.Context, Records) error{t.restoreRuns, t.restoreSeries, t.restoreProvenance} {
			if err := step(ctx, r); err != nil {
				return err
			}
		}
		return tx.SaveStudy(added)
	})
}

func (t *Transaction) restoreRuns(_ context.Context, r Records) error {
	// The store numbers the records anew, and must come to the same ids.
	inOrder := func(was, is string) error {
		if was != is {
			return refusal.Invalid("id", "is %s, where %s is due", refusal.Quote(was), is)
		}
		return nil
	}
	for i, c := range r.Candidates {
		id := c.GetId()
		if err := cmp.Or(t.AddCandidate(t.Study, c), inOrder(id, c.GetId())); err != nil {
			return refusal.Within(refusal.Item("candidates", i), err)
		}
	}
	for i, shaped := range r.Observations {
		o := proto.CloneOf(shaped)
		o.Series = nil
		if err := cmp.Or(t.checkRestored(o, len(shaped.GetSeries()) > 0), t.AddObservation(t.Study, o), inOrder(shaped.GetId(), o.GetId())); err != nil {
			return refusal.Within(refusal.Item("observations", i), err)
		}
	}
	return nil
}

// checkRestored refuses an observation that no report could have stored.
func (t *Transaction) checkRestored(o *pb.Observation, withSeries bool) error {
	switch n := t.Study.CandidateNumber(o.GetCandidateId()); {
	case o.GetCandidateId() != "" && (n < 1 || n > t.Study.CandidateCount):
		return refusal.Invalid("candidate_id", "is %s, but there is no such candidate", refusal.Quote(o.GetCandidateId()))
	case withSeries != hasSeries(o), !study.Withdrawn(o) && t.Settings.ByFuture() != (o.GetFirstIteration() > 0):
		return refusal.Invalid("first_iteration", "is %d, which does not fit its series or its study", o.GetFirstIteration())
	case study.Withdrawn(o): // An update may have left it behind.
		return nil
	}
	_, err := t.Settings.CheckObservation(o)
	return cmp.Or(study.CheckOutcome(o), err)
}

func (t *Transaction) restoreSeries(ctx context.Context, r Records) error {
	for _, shaped := range slices.Concat(r.Blocks(false), r.Blocks(true)) {
		o := proto.CloneOf(shaped)
		var err error
		if o.Series, err = r.Values(shaped); err != nil {
			return err
		}
		if err = cmp.Or(study.CheckOutcome(o), ctx.Err()); err == nil && !study.Withdrawn(o) {
			_, err = t.Settings.CheckObservation(o)
		}
		if err == nil {
			err = t.SaveSeries(t.Study, o.GetId(), o.GetSeries())
		}
		if err != nil {
			return refusal.Within(refusal.Keyed("observations", o.GetId()), err)
		}
	}
	return nil
}

func (t *Transaction) restoreProvenance(_ context.Context, r Records) error {
	p, most := r.Provenance, int32(len(r.Observations))
	err := cmp.Or(refusal.CheckRange("provenance.earlier_count", p.GetEarlierCount(), most), refusal.CheckRange("provenance.checked_count", p.GetCheckedCount(), most))
	if err != nil || proto.Size(p) == 0 {
		return err
	}
	return t.SaveProvenance(t.Study, p)
}
