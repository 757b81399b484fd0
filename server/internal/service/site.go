package service

import (
	"cmp"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A record is a candidate or an observation: a cell, and the length of its run.
type record interface {
	point
	GetIterations() int32
}

// A site is where a record stands under the present settings. It is worked out whenever it is
// needed and never stored, so that an update can move runs off the grid and take them in again.
type site struct {
	// Run has the canonical cell if there is one. Its cell is nil where core has no words for the
	// record: its label has been dropped, or the study no longer has runs of its length.
	core.Run
	// outside says why the record is not in the space, and is nil if it is.
	outside error
}

// with returns the run that gave o's metrics at the site.
func (at site) with(o *pb.Observation) core.Observation {
	return core.Observation{
		Cell: at.Cell, Iterations: at.Iterations, OffGrid: at.outside != nil,
		Metrics: o.GetMetrics(), StandardErrors: o.GetStandardErrors(),
	}
}

// siteOf returns an error only for a record whose parameters are not the study's.
func (s *settings) siteOf(r record) (site, error) {
	cell, err := s.cellOf(r)
	if err = cmp.Or(err, s.checkIterations(r.GetIterations())); err != nil {
		return site{outside: err}, s.checkNames(r)
	}
	run := core.Run{Cell: cell, Iterations: s.short(r.GetIterations())}
	located, err := s.search.Locate(cell)
	if err == nil {
		run.Cell = located
	}
	return site{run, err}, nil
}

// inSpace returns a record's run, unless it is off the grid.
func (s *settings) inSpace(r record) (core.Run, bool) {
	at, err := s.siteOf(r)
	return at.Run, err == nil && at.outside == nil
}

// A sitedCandidate is one whose cell is in the space.
type sitedCandidate struct {
	*pb.Candidate
	run core.Run
}

// inSpaceOf leaves out the candidates that are off the grid.
func (s *settings) inSpaceOf(candidates []*pb.Candidate) (sited []sitedCandidate) {
	for _, c := range candidates {
		if run, inside := s.inSpace(c); inside {
			sited = append(sited, sitedCandidate{c, run})
		}
	}
	return sited
}

// markOffGrid fills in the field of a response that is never stored.
func (s *settings) markOffGrid(observations []*pb.Observation) {
	for _, o := range observations {
		_, inside := s.inSpace(o)
		o.OffGrid = !inside
	}
}

// fullLength is 0 in a study without iterations.
func (s *settings) fullLength() int32 { return s.study.GetIterations().GetFull() }

// length turns core's iterations, which are 0 for a full run, into those of a message.
func (s *settings) length(iterations int) int32 { return cmp.Or(int32(iterations), s.fullLength()) }

// short undoes length.
func (s *settings) short(n int32) int {
	if n == s.fullLength() {
		return 0
	}
	return int(n)
}

// share returns the cost of a run of core's iterations, in full runs.
func (s *settings) share(iterations int) float64 {
	if iterations == 0 {
		return 1
	}
	return float64(iterations) / float64(s.fullLength())
}

func (s *settings) checkIterations(n int32) error {
	switch full := s.fullLength(); {
	case n != 0 && full == 0:
		return invalid("iterations", "is %d, but the study has no iterations; give it iterations.full and iterations.min first", n)
	case n < 0 || n > full:
		return invalid("iterations", "is %d; it must be from 1 to iterations.full, which is %d", n, full)
	}
	return nil
}

// A runKey is equal for runs that are replicates of each other.
type runKey struct {
	cell       cellKey
	iterations int
}

func runKeyOf(r core.Run) runKey { return runKey{keyOf(r.Cell), r.Iterations} }
