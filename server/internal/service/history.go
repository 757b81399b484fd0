package service

import (
	"fmt"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func withdrawn(o *pb.Observation) bool { return o.GetWithdrawTime() != nil }

func isFailure(o *pb.Observation) bool { return o.GetFailure() != "" }

// observation checks o against the settings, and returns it at its canonical cell. A failure has
// only the cell.
func (s *settings) observation(o *pb.Observation) (core.Observation, error) {
	cell, err := s.locate(o.GetParameters())
	result := core.Observation{Cell: cell, Metrics: o.GetMetrics(), StandardErrors: o.GetStandardErrors()}
	if err != nil || isFailure(o) {
		return result, err
	}
	return result, s.search.Check(result)
}

// historyOf returns what core may learn from, and the reason for each of its failed cells. A
// cell is failed once, for its first reason, and not at all if it has metrics.
func historyOf(v *view, observations []*pb.Observation) (core.History, []*pb.FailedCell, error) {
	type failure struct {
		cell   core.Cell
		reason string
	}
	var (
		history  core.History
		failures []failure
		known    = map[cellKey]bool{}
	)
	for _, o := range observations {
		if withdrawn(o) {
			continue
		}
		located, err := v.settings.observation(o)
		switch {
		case err != nil:
			return core.History{}, nil, damaged(o.GetId(), err)
		case isFailure(o):
			failures = append(failures, failure{located.Cell, o.GetFailure()})
		default:
			history.Observations = append(history.Observations, located)
			known[keyOf(located.Cell)] = true
		}
	}
	for _, c := range v.open {
		if c.GetState() != failed {
			continue
		}
		cell, err := v.settings.locate(c.GetParameters())
		if err != nil {
			return core.History{}, nil, damaged(c.GetId(), err)
		}
		failures = append(failures, failure{cell,
			fmt.Sprintf("every attempt was used (%d); the last ended with: %s", c.GetAttempts(), c.GetReleaseReason())})
	}

	var cells []*pb.FailedCell
	for _, f := range failures {
		if key := keyOf(f.cell); !known[key] {
			known[key] = true
			history.Failed = append(history.Failed, f.cell)
			cells = append(cells, &pb.FailedCell{Parameters: v.settings.named(f.cell), Reason: f.reason})
		}
	}
	return history, cells, nil
}
