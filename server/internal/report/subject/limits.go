package subject

import (
	"cmp"
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// A Sweep has the answers under some other limits on one metric, in rising order of the limits.
type Sweep struct {
	Metric    *Metric
	TradeOffs []core.TradeOff
}

// Sweepable returns the metrics with a limit that the study itself does not vary.
func (s Subject) Sweepable() []*Metric {
	return seq.Filter(s.Goal.Limited(), func(m *Metric) bool { return m != s.Goal.Varied })
}

// sweep moves the first few limits, one at a time. Each metric learns of the limits that were
// tried, so that none of its values is rounded across one.
func (s Subject) sweep(ctx context.Context) (sweeps []Sweep, err error) {
	most, limited := 3, s.Sweepable()
	if s.Large() {
		most = 1
	}
	for _, m := range limited[:min(len(limited), most)] {
		offs, err := s.Belief.TradeOffs(ctx, m.Name, s.limitsToTry(m))
		if err != nil {
			return nil, err
		}
		slices.SortFunc(offs, func(a, b core.TradeOff) int { return cmp.Compare(a.Limit, b.Limit) })
		m.otherLimits = seq.Each(offs, func(off core.TradeOff) float64 { return off.Limit })
		sweeps = append(sweeps, Sweep{m, offs})
	}
	return sweeps, nil
}

// limitsToTry mostly leaves the choice to core. But while nothing is safe it takes limits that
// some cells meet, and where each limit costs a scan of a large grid it takes fewer.
func (s Subject) limitsToTry(m *Metric) []float64 {
	own, values := m.MovingLimit(), slices.Sorted(slices.Values(ValuesOf(s.Evidence.Simulated, m)))
	switch {
	case len(m.Bounds()) > 1:
		return nil
	case !slices.ContainsFunc(values, m.Limits.Holds):
		limits := []float64{own}
		for quarter := range 3 {
			if i := quarter * len(values) / 4; m.Limits.Max != nil {
				limits = append(limits, number.Roundest(values[i], values[i]+0.2*(values[i]-own)))
			} else {
				v := values[len(values)-1-i]
				limits = append(limits, number.Roundest(v-0.2*(own-v), v))
			}
		}
		return slices.Compact(limits)
	case s.Large() && own != 0:
		return []float64{number.Tidy(0.8 * own), own, number.Tidy(1.2 * own)}
	}
	return nil
}
