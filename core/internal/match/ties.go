package match

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
)

// unit returns the size against which room to an end of the metric's limit is measured.
func (m Metric) unit(end float64) float64 {
	if end != 0 {
		return math.Abs(end)
	}
	return cmp.Or(slices.Max(list.Map(m.Records, func(r *emulate.Record) float64 { return math.Abs(r.Means[m.Name]) })), 1)
}

// room returns how far a value lies within the limit, as a share of the nearer end.
func (m Metric) room(value float64) float64 {
	room := math.Inf(1)
	if lo := m.Limit.Lo; !math.IsInf(lo, 0) {
		room = (value - lo) / m.unit(lo)
	}
	if hi := m.Limit.Hi; !math.IsInf(hi, 0) {
		room = min(room, (hi-value)/m.unit(hi))
	}
	return room
}

// tightened returns the part of the limit that leaves so much room.
func (m Metric) tightened(room float64) emulate.Range {
	r := m.Limit
	if !math.IsInf(r.Lo, 0) {
		r.Lo += room * m.unit(r.Lo)
	}
	if !math.IsInf(r.Hi, 0) {
		r.Hi -= room * m.unit(r.Hi)
	}
	return r
}

// Ties returns the number of other safe cells that were simulated with the incumbent's very value.
func (a *Answer) Ties() int {
	if len(a.safe) == 0 || a.criterion.Aimless {
		return 0
	}
	return len(list.Filter(a.safe[1:], func(r Rating) bool { return r.Value == a.safe[0].Value }))
}

// breakTies changes the goal once the incumbent has reached the objective's cap. No cell can gain any
// more, so one is better if it ties, and has more room to its limits.
func (a *Answer) breakTies() {
	objective, best := a.metrics[0], a.safe[0]
	if !objective.AtCap(objective.Signed(best.Value)) {
		return
	}
	a.goal.Tied, a.goal.Better.Lo = true, best.Level-objective.Margin
	step := roomOnGrid
	if a.Rules.Continuous() || a.fit.Noisy {
		step = roomAnywhere
	}
	roomier := len(a.metrics) > 1
	for k, m := range a.metrics[1:] {
		limit := m.tightened(best.Room + step)
		roomier = roomier && m.Slack == 0 && m.Reaches(limit)
		a.goal.Safe[k].Range = m.Scale(limit)
	}
	if !roomier {
		a.goal.Better.Lo = outOfReach
		a.goal.Safe = list.Map(a.metrics[1:], Metric.condition)
	}
}
