package emulate

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Run is the outcome of one simulation.
type Run struct {
	Cell                    space.Cell
	Metrics, StandardErrors map[string]float64
	// Short is the number of futures of a short run, and 0 for a full one.
	Short int
	// Outcomes may hold, for a short run, draws of what each metric would be in a full one. The draws
	// of all runs are joint.
	Outcomes map[string][]float64
	// OffGrid says that the cell is not one of the space's.
	OffGrid bool
}

// Check says why the run cannot serve to emulate the metrics, if it cannot.
func (r Run) Check(metrics []Metric) error {
	for _, m := range metrics {
		if _, ok := r.Metrics[m.Name]; !ok {
			return fault.In(fmt.Sprintf("metrics[%q]", m.Name), "is missing; the metrics given are %q", slices.Sorted(maps.Keys(r.Metrics)))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Metrics)) {
		if v := r.Metrics[name]; math.IsNaN(v) || math.IsInf(v, 0) {
			return fault.In(fmt.Sprintf("metrics[%q]", name), "is %s; report the run as failed instead", fault.Number(v))
		} else if !fault.Usable(v) {
			return fault.CheckNumber(fmt.Sprintf("metrics[%q]", name), &v)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.StandardErrors)) {
		field, v := fmt.Sprintf("standard_errors[%q]", name), r.StandardErrors[name]
		if _, ok := r.Metrics[name]; !ok {
			return fault.In(field, "is %s, but there is no such metric", fault.Number(v))
		}
		if err := fault.CheckNotNegative(field, &v); err != nil {
			return err
		}
	}
	return nil
}
