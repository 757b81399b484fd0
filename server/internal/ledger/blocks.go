package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// In a study with statistics, a cell has each future at most once. A reported block is therefore
// compared with the blocks that its cell has, and only its other futures are stored.

// A blockReport is one reported block on its way into the store.
type blockReport struct {
	*recorder
	study.Block
	// o is the block without its series, and c the candidate that it names, or nil.
	o *pb.Observation
	c *pb.Candidate
	// others has the cell's blocks, failed and withdrawn ones included.
	others []*pb.Observation
}

// recordBlock is record in a study with statistics, for an observation whose candidate is known.
func (r *recorder) recordBlock(reported, o *pb.Observation, c *pb.Candidate, moved bool) (id string, err error) {
	o.FirstIteration = cmp.Or(reported.GetFirstIteration(), c.GetFirstIteration(), 1)
	o.Iterations = cmp.Or(study.FuturesIn(reported.GetSeries()), o.GetIterations(), c.GetIterations(), max(r.Settings.FullLength()-o.GetFirstIteration()+1, 1))
	b := blockReport{recorder: r, Block: study.Block{Span: study.SpanOf(o), Series: reported.GetSeries()}, o: o, c: c}
	if c != nil && study.SpanOf(c) != b.Span {
		if r.table == nil {
			return "", wrongFutures(c, o)
		}
		b.c, moved = nil, false // The row is of other futures than its candidate's.
	}
	at, err := b.place()
	if err != nil {
		return "", err
	}
	if at.Cell == nil && (b.c == nil || moved) {
		return "", at.Outside
	}
	if b.others, err = r.blocksOf(o); err != nil {
		return "", err
	}
	pending, err := r.openCandidatesAt(at)
	if err != nil {
		return "", err
	}
	if b.c == nil && len(pending)+len(b.others) == 0 && at.Outside != nil && !reported.GetOffGrid() && !r.Settings.Reference.Has(at.Cell) {
		return "", offGridError{at.Outside}
	}
	count := r.Study.ObservationCount
	if study.IsFailure(o) {
		id, err = b.storeFailure(pending)
	} else {
		id, err = b.storeSeries(pending)
	}
	if r.Study.ObservationCount > count {
		r.remarkOnCell(o, b.c, moved, at)
	}
	return id, err
}

// wrongFutures refuses a result that is not of its candidate's block.
func wrongFutures(c *pb.Candidate, o *pb.Observation) error {
	if o.GetFirstIteration() != c.GetFirstIteration() {
		return refusal.Invalid("first_iteration", "is %d, but the candidate %s is of %v", o.GetFirstIteration(), c.GetId(), study.SpanOf(c))
	}
	return refusal.Invalid("iterations", "is %d, but the candidate %s asks for %d: %v; the simulator must run that block and no other futures",
		o.GetIterations(), c.GetId(), c.GetIterations(), study.SpanOf(c))
}

// place checks the block against the settings, and gives it the cell as the space has it.
func (b *blockReport) place() (study.Placement, error) {
	b.o.Series = b.Series
	at, err := b.Settings.CheckObservation(b.o)
	if b.o.Series = nil; err == nil && at.Outside == nil {
		b.o.Parameters, b.o.Labels = b.Settings.Named(at.Cell)
	}
	return at, err
}

// blocksOf returns the blocks at the cell of the block o, failed and withdrawn ones included.
func (t *Transaction) blocksOf(o *pb.Observation) ([]*pb.Observation, error) {
	blocks, err := store.All(t.BlocksNear(t.Study, o))
	return slices.DeleteFunc(blocks, func(other *pb.Observation) bool {
		return !maps.Equal(other.GetLabels(), o.GetLabels()) || !maps.EqualFunc(other.GetParameters(), o.GetParameters(), near(sameNumber))
	}), err
}

// Block returns a stored block with its series.
func (t *Transaction) Block(o *pb.Observation) (study.Block, error) {
	series, err := t.Series(t.Study, o.GetId())
	if errors.Is(err, store.ErrNotFound) {
		err = fmt.Errorf("the stored block %s has no series", o.GetId())
	}
	return study.Block{Span: study.SpanOf(o), Series: series}, err
}

func (b *blockReport) storeFailure(pending []*pb.Candidate) (string, error) {
	if b.c == nil {
		if i := slices.IndexFunc(pending, func(c *pb.Candidate) bool { return study.SpanOf(c) == b.Span }); i >= 0 {
			b.c = pending[i]
		}
	}
	for _, other := range b.others {
		if b.table != nil && b.c == nil && study.IsFailure(other) && study.SpanOf(other) == b.Span && b.counts(other) {
			b.remarkKnown(other)
			return other.GetId(), nil
		}
	}
	if id, err := b.earlierResult(b.c, b.o); id != "" || err != nil {
		return id, err
	}
	err := b.add(b.o, b.c)
	return b.o.GetId(), err
}

// counts reports whether a row that repeats the observation is left out. A withdrawn one does not
// stand in the way of another candidate, which asked for those futures anew.
func (b *blockReport) counts(other *pb.Observation) bool {
	return !study.Withdrawn(other) || b.table != nil && !b.table.replicates && (b.c == nil || b.c.GetId() == other.GetCandidateId())
}

func (b *blockReport) remarkKnown(other *pb.Observation) {
	if study.Withdrawn(other) {
		b.remark(remarkWithdrawn, "repeats the observation %s, which was withdrawn, so it is left out", other.GetId())
	} else {
		b.remark(remarkKnown, "repeats %v of the observation %s, so it is left out", b.Within(study.SpanOf(other)), other.GetId())
	}
}

// storeSeries stores the futures that the cell lacks, and returns the id of the observation that
// has the first of them, or else of one that has the block already.
func (b *blockReport) storeSeries(pending []*pb.Candidate) (id string, err error) {
	repeated, extended, err := b.compare()
	if err != nil {
		return "", err
	}
	var known []study.Span
	for _, other := range repeated {
		known = append(known, study.SpanOf(other))
	}
	fresh := b.Without(known)
	if len(fresh) == 0 {
		if id = repeated[0].GetId(); b.table != nil && !extended {
			b.remarkKnown(repeated[0])
		}
	} else if err := cmp.Or(b.checkYears(), b.checkOtherFutures(b.Cut(fresh[0]))); err != nil {
		return "", err
	}
	for _, stretch := range fresh {
		for _, p := range b.divide(stretch, pending) {
			o := proto.CloneOf(b.o)
			o.FirstIteration, o.Iterations = p.First, p.Len()
			if err := b.add(o, p.candidate); err != nil {
				return "", err
			}
			if err := b.SaveSeries(b.Study, o.GetId(), b.Cut(p.Span).Series); err != nil {
				return "", err
			}
			id, b.others = cmp.Or(id, o.GetId()), append(b.others, o)
		}
	}
	return id, b.settleCovered(pending)
}

// compare returns the stored blocks that have some of the same futures, and says whether it gave
// them further series. It refuses a block that contradicts one, unless a candidate asked for it.
func (b *blockReport) compare() (repeated []*pb.Observation, extended bool, err error) {
	for _, other := range b.others {
		if study.IsFailure(other) || !b.counts(other) || b.Within(study.SpanOf(other)).Len() == 0 {
			continue
		}
		stored, err := b.Transaction.Block(other)
		if err != nil {
			return nil, false, err
		}
		switch contradiction := b.Contradiction(stored); {
		case study.Withdrawn(other) && contradiction != "":
			continue
		case study.Withdrawn(other):
		case contradiction == "":
			gained, err := b.extend(other, stored)
			if extended = extended || gained; err != nil {
				return nil, false, err
			}
		case b.c != nil && (b.ofLoop || b.c.GetId() != other.GetCandidateId()):
			b.remark(remarkDisagrees, "is not stored for %v, since the observation %s has those already; there %s",
				b.Within(stored.Span), other.GetId(), contradiction)
		default:
			return nil, false, refusal.New(codes.AlreadyExists, "series", "has %v of %s, for which the study has other results: %s; "+
				"to replace them, withdraw the observation %s first, and to add to them, number the futures on from the last",
				b.Within(stored.Span), b.Settings.CellText(b.o), contradiction, other.GetId())
		}
		repeated = append(repeated, other)
	}
	return repeated, extended, nil
}

// extend gives a stored block the series and the years that it lacks, if the report has them for all
// its futures.
func (b *blockReport) extend(other *pb.Observation, stored study.Block) (extended bool, err error) {
	var names []string
	for _, series := range b.Cut(b.Within(stored.Span)).Series {
		had := study.Find(stored.Series, series.GetName())
		if had != nil && (len(had.GetYears()) >= len(series.GetYears()) || slices.ContainsFunc(had.GetYears(), func(year int32) bool {
			return !slices.Contains(series.GetYears(), year)
		})) {
			continue
		}
		names = append(names, series.GetName())
		stored.Series = append(slices.DeleteFunc(stored.Series, func(s *pb.Series) bool { return s == had }), series)
	}
	switch {
	case names == nil:
		return false, nil
	case b.Within(stored.Span) != stored.Span || study.CheckOutcome(&pb.Observation{CandidateId: "any", Series: stored.Series}) != nil:
		b.remark(remarkDisagrees, "has more of %s than the observation %s, which cannot take it; withdraw that and tell all its %v again",
			strings.Join(names, ", "), other.GetId(), stored.Span)
		return false, nil
	}
	b.remark(remarkCompleted, "adds %s to the observation %s", strings.Join(names, ", "), other.GetId())
	b.Changed = true
	return true, b.SaveSeries(b.Study, other.GetId(), stored.Series)
}

// checkOtherFutures refuses futures that are those of another block of the cell under new numbers.
// They would pass for new evidence, and make a risk look far surer than it is.
func (b *blockReport) checkOtherFutures(fresh study.Block) error {
	// Other series, such as a run's time or its seed, may differ although the futures are the same.
	used := slices.DeleteFunc(study.CoreSeries(fresh.Series), func(series core.Series) bool { return !b.Settings.Uses(series.Name) })
	// The oldest block may be from another simulator, and the newest is from the present one.
	live := slices.DeleteFunc(slices.Clone(b.others), func(o *pb.Observation) bool { return !study.HasMetrics(o) })
	if len(live) > 2 {
		live = slices.Delete(live, 1, len(live)-1)
	}
	for _, other := range live {
		stored, err := b.Transaction.Block(other)
		if err != nil {
			return err
		}
		if core.SameFutures(used, study.CoreSeries(stored.Series)) {
			return refusal.New(codes.FailedPrecondition, "series", "has the same results for %v of %s as for %v: the simulator returns the same "+
				"futures for every block. It must draw its random numbers from the block's seed, or run the futures from first_iteration on",
				fresh.Span, b.Settings.CellText(b.o), stored.Span)
		}
	}
	return nil
}

// A piece is the futures of one observation, and the candidate that asked for them, if any did.
type piece struct {
	study.Span
	candidate *pb.Candidate
}

// divide cuts a stretch of futures so that each pending block within it gets its own result.
func (b *blockReport) divide(stretch study.Span, pending []*pb.Candidate) (pieces []piece) {
	if b.c != nil {
		return []piece{{stretch, b.c}}
	}
	var asked []study.Span
	for _, c := range pending {
		if span := study.SpanOf(c); stretch.Within(span) == span && slices.Equal(span.Without(asked), []study.Span{span}) {
			pieces, asked = append(pieces, piece{span, c}), append(asked, span)
		}
	}
	for _, span := range stretch.Without(asked) {
		pieces = append(pieces, piece{Span: span})
	}
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.First, b.First) })
	return pieces
}

// settleCovered settles the pending blocks whose futures the cell now has from other runs.
func (b *blockReport) settleCovered(pending []*pb.Candidate) error {
	var stored []study.Span
	for _, other := range b.others {
		if study.HasMetrics(other) {
			stored = append(stored, study.SpanOf(other))
		}
	}
	for _, c := range pending {
		if !b.settled[c.GetId()] && b.Within(study.SpanOf(c)).Len() > 0 && study.SpanOf(c).Without(stored) == nil {
			c.State, c.LeaseExpireTime, b.settled[c.GetId()], b.Changed = study.Observed, nil, true, true
			if err := b.SaveCandidate(b.Study, c); err != nil {
				return err
			}
		}
	}
	return nil
}
