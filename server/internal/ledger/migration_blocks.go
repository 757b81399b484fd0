package ledger

import (
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// keepBlock returns an update's settings with the length of block that the study has had, once it
// has results. Other blocks would have other seeds, so cells would no longer share their futures.
func (t *Transaction) keepBlock(s *study.Settings) (*study.Settings, error) {
	was := int32(t.Settings.Search.BlockSize())
	if !t.Settings.ByFuture() || !s.ByFuture() || int32(s.Search.BlockSize()) == was {
		return s, nil
	}
	observations, err := store.All(t.Observations(t.Study, 0))
	if err != nil || !slices.ContainsFunc(observations, study.HasMetrics) {
		return s, err
	}
	if asked := s.Study.GetIterations().GetBlock(); asked != 0 {
		return nil, refusal.Invalid("iterations.block", "is %d, but the study has results in blocks of %d, so that cannot change", asked, was)
	}
	kept := proto.CloneOf(s.Study)
	kept.Iterations.Block = was
	return study.New(kept)
}

// checkBlock returns why the new settings have no use for an observation, in a study that has or had
// statistics.
func (c migration) checkBlock(o *pb.Observation) error {
	full := c.Settings.FullLength()
	switch {
	case !c.before.ByFuture():
		return refusal.Invalid("results", "are not future by future, as statistics need them")
	case !c.Settings.ByFuture():
		return refusal.Invalid("results", "are future by future, and need statistics")
	case full < c.before.FullLength() && study.SpanOf(o).Within(study.Span{First: full + 1, End: c.before.FullLength() + 1}).Len() > 0:
		// They took part in the search, so they could not stand in for fresh ones.
		return refusal.Invalid("futures", "go up to %d, beyond iterations.full, which is %d", study.SpanOf(o).End-1, full)
	case study.IsFailure(o) || maps.Equal(c.before.Study.GetStatistics(), c.Settings.Study.GetStatistics()) && slices.Equal(c.before.Names, c.Settings.Names):
		return nil
	}
	shape, err := c.Shape(c.Study, o.GetId())
	if err != nil {
		return err
	}
	return c.Settings.CheckShape(shape)
}

// dropOtherKind withdraws a pending candidate that was chosen before the study gained or lost its
// statistics.
func (c migration) dropOtherKind(candidate *pb.Candidate) error {
	if c.before.ByFuture() == c.Settings.ByFuture() || store.Settled(candidate) {
		return nil
	}
	if candidate.GetState() == study.Leased && !c.expired(candidate) {
		return refusal.Invalid("settings", "adds or drops statistics while the candidate %s is running; release it first", candidate.GetId())
	}
	candidate.State, candidate.LeaseExpireTime = pb.CandidateState_CANDIDATE_STATE_WITHDRAWN, nil
	return c.SaveCandidate(c.Study, candidate)
}
