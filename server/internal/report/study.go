package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/service"
)

// leastToPredict is the number of simulated cells below which predictions say too little to show.
const leastToPredict = 3

// A study is a snapshot with what every section needs worked out.
type study struct {
	*service.Snapshot
	// result and diagnostics are core's, whose cells are in the order of the parameters.
	result      core.Result
	diagnostics core.Diagnostics

	parameters []*parameter
	// varying leaves out the parameters with one level.
	varying []*parameter
	// metrics has the objective first, then the constrained ones.
	metrics []*metric
	// ragged says that some combinations of levels are not cells.
	ragged bool

	// observed and failed are the runs with and without metrics, in order of their rounds.
	observed, failed []run
	pending          []core.Cell
	// simulated has a fact for each cell of observed, in the same order.
	simulated []fact
	// centre is the cell through which tables, maps and slices are cut.
	centre core.Cell

	lent, refits refits
}

func examine(ctx context.Context, snapshot *service.Snapshot) (*study, error) {
	s := &study{Snapshot: snapshot, refits: refits{}}
	cells := s.sortRuns()
	var err error
	if s.result, err = s.Belief.Result(ctx, s.pending); err != nil {
		return nil, fmt.Errorf("the report's answer: %w", err)
	}
	if s.diagnostics, err = s.Belief.Diagnostics(ctx); err != nil {
		return nil, fmt.Errorf("the report's diagnostics: %w", err)
	}
	s.describeParameters()
	s.describeMetrics()
	if s.simulated, err = s.factsAt(ctx, cells); err != nil {
		return nil, fmt.Errorf("the report's simulations: %w", err)
	}
	if leader := s.leader(); leader != nil {
		s.centre = leader.Cell
	}
	return s, nil
}

// leader returns the best cell, or else the nearest to being safe, or nil before any result.
func (s *study) leader() *core.SimulatedCell { return cmp.Or(s.result.Best, s.result.Nearest) }

func (s *study) leaderName() string {
	if s.result.Best == nil {
		return "the nearest cell to being safe"
	}
	return "the best cell"
}

func (s *study) objective() *metric { return s.metrics[0] }

func (s *study) constrained() bool { return len(s.Study.GetConstraints()) > 0 }

// safe returns "safe ", to put before a noun, unless the study has no constraints.
func (s *study) safe() string {
	if s.constrained() {
		return "safe "
	}
	return ""
}

func (s *study) noisy() bool {
	return slices.ContainsFunc(s.metrics, func(m *metric) bool { return m.noisy })
}

func (s *study) predicting() bool { return len(s.simulated) >= leastToPredict }

// large reports whether fits and predictions are slow enough to ask for fewer of them.
func (s *study) large() bool { return s.Search.CellCount() > 100_000 || len(s.simulated) > 300 }

func (s *study) minimizing() bool {
	return s.Study.GetObjective().GetGoal() == pb.Goal_GOAL_MINIMIZE
}

// better reports whether objective a beats b.
func (s *study) better(a, b float64) bool {
	return a != b && (a < b) == s.minimizing()
}
