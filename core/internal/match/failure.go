package match

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// writeOff treats cells in a failing region as if they had failed. The emulator leaves each a few
// percent of working. Where the objective rises into the region, those add up to a doubt that
// hundreds of runs would not remove.
func (a *Answer) writeOff(contenders []*Contender) {
	failures := a.Rules.Points(a.fit.Walls)
	for i, chance := range a.goal.ChancesOfWorking(list.Map(contenders, func(c *Contender) space.Point { return c.Point })) {
		if c := contenders[i]; a.Record(c.Cell) == nil && a.hopeless(c.Point, chance, failures) {
			c.ruleOut()
		}
	}
}

func (a *Answer) hopeless(point space.Point, chance float64, failures []space.Point) bool {
	if !a.Rules.Continuous() {
		return chance < hopelessOnGrid && behind(point, failures, a.metrics[0].Records)
	}
	return chance < hopelessAnywhere || chance < likely && space.Distance(point, failures[space.Closest(failures, point)]) < edgeResolution
}

// behind reports whether some wall lies between the point and each record: well inside the ball
// that has those two as its poles.
func behind(point space.Point, walls []space.Point, records []*emulate.Record) bool {
	const wellInside = 0.999
	for _, r := range records {
		span := wellInside * space.SquaredDistance(point, r.Point)
		between := func(w space.Point) bool {
			return space.SquaredDistance(point, w)+space.SquaredDistance(w, r.Point) < span
		}
		if !slices.ContainsFunc(walls, between) {
			return false
		}
	}
	return true
}
