package study

import (
	"cmp"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// A record is a candidate or an observation: a cell, and the futures of its run.
type record interface {
	Point
	GetIterations() int32
	GetFirstIteration() int32
}

// A Placement is where a record stands under the present settings. It is worked out whenever it is
// needed and never stored, so that an update can move runs off the grid and take them in again.
type Placement struct {
	// Run has the canonical cell if there is one. Its cell is nil where core has no words for the
	// record: its label has been dropped, or the study no longer has runs of its length.
	core.Run
	// Outside says why the record is not in the space, and is nil if it is.
	Outside error
}

// with returns the run that gave o's metrics at the placement.
func (at Placement) with(o *pb.Observation) core.Observation {
	return core.Observation{
		Cell: at.Cell, Iterations: at.Iterations, FirstIteration: at.FirstIteration, OffGrid: at.Outside != nil,
		Metrics: o.GetMetrics(), StandardErrors: o.GetStandardErrors(), Series: CoreSeries(o.GetSeries()),
	}
}

// PlacementOf returns an error only for a record whose parameters are not the study's.
func (s *Settings) PlacementOf(r record) (Placement, error) {
	cell, err := s.CellOf(r)
	if err = cmp.Or(err, s.checkIterations(r)); err != nil {
		return Placement{Outside: err}, s.CheckNames(r)
	}
	run := core.Run{Cell: cell, Iterations: s.Short(r.GetIterations())}
	if s.ByFuture() {
		run.FirstIteration = int(r.GetFirstIteration())
	}
	located, err := s.Search.Locate(cell)
	if err == nil {
		run.Cell = located
	}
	return Placement{run, err}, nil
}

// InSpace returns a record's run, unless it is off the grid.
func (s *Settings) InSpace(r record) (core.Run, bool) {
	at, err := s.PlacementOf(r)
	return at.Run, err == nil && at.Outside == nil
}

// A PlacedCandidate is one whose cell is in the space, or is the reference.
type PlacedCandidate struct {
	*pb.Candidate
	Run     core.Run
	OffGrid bool
}

// InSpaceOf leaves out the candidates that are off the grid, but for those of the reference.
func (s *Settings) InSpaceOf(candidates []*pb.Candidate) (placed []PlacedCandidate) {
	for _, c := range candidates {
		if run, inside := s.InSpace(c); inside || s.Reference.Has(run.Cell) {
			placed = append(placed, PlacedCandidate{c, run, !inside})
		}
	}
	return placed
}

// FlagOffGrid fills in the field of a response that is never stored.
func (s *Settings) FlagOffGrid(observations []*pb.Observation) {
	for _, o := range observations {
		_, inside := s.InSpace(o)
		o.OffGrid = !inside
	}
}

// FullLength is 0 in a study without iterations.
func (s *Settings) FullLength() int32 { return s.Study.GetIterations().GetFull() }

// Length turns core's iterations, which are 0 for a full run, into those of a message.
func (s *Settings) Length(iterations int) int32 { return cmp.Or(int32(iterations), s.FullLength()) }

// Short undoes Length. A block keeps its length, even if it is that of a full run.
func (s *Settings) Short(n int32) int {
	if n == s.FullLength() && !s.ByFuture() {
		return 0
	}
	return int(n)
}

// Share returns the cost of a run of core's iterations, in full runs.
func (s *Settings) Share(iterations int) float64 {
	if iterations == 0 {
		return 1
	}
	return float64(iterations) / float64(s.FullLength())
}

func (s *Settings) checkIterations(r record) error {
	switch n, full := r.GetIterations(), s.FullLength(); {
	case s.ByFuture():
		return checkSpan(r)
	case n != 0 && full == 0:
		return refusal.Invalid("iterations", "is %d, but the study has no iterations; give it iterations.full and iterations.min first", n)
	case n < 0 || n > full:
		return refusal.Invalid("iterations", "is %d; it must be from 1 to iterations.full, which is %d", n, full)
	}
	return nil
}

// A RunKey is equal for runs that are replicates of each other.
type RunKey struct {
	cell              CellKey
	iterations, first int
}

// RunKeyOf returns the key of a run.
func RunKeyOf(r core.Run) RunKey { return RunKey{KeyOf(r.Cell), r.Iterations, r.FirstIteration} }

// The states of a candidate.
const (
	Leased   = pb.CandidateState_CANDIDATE_STATE_LEASED
	Queued   = pb.CandidateState_CANDIDATE_STATE_QUEUED
	Observed = pb.CandidateState_CANDIDATE_STATE_OBSERVED
	Failed   = pb.CandidateState_CANDIDATE_STATE_FAILED
)
