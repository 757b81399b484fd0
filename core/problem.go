package core

import (
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Cell holds one value for each parameter, in the problem's order and the user's units. A label is
// held as its index in the parameter's Labels.
type Cell []float64

// A Problem says which cells may be simulated and what makes one good and safe.
type Problem struct {
	Parameters []Parameter
	// Points lists the cells of a ragged grid. The parameters then carry only names.
	Points []Cell
	// Objective may be left out if a constraint is a target.
	Objective   Objective
	Constraints []Constraint
	// Metrics holds optional settings for the objective and the constrained metrics.
	Metrics []Metric
	// Conditions are linear inequalities among the parameters, such as "2 * a + b <= 1".
	Conditions []string
	// ForEach names parameters. Each combination of their values that has cells gets an answer.
	ForEach []string
	Across  *Across
	// TradeOff asks for an answer under each of several limits.
	TradeOff   *Limits
	Iterations *Iterations
	// Statistics has a formula for each metric, such as "mean(ssb[2029:2038] < 107000)". With them an
	// observation holds Series and no Metrics, a run is one block of futures, and Iterations is required.
	Statistics map[string]string
}

// Across makes one parameter the state of the world. Its values are models, and a rule is a cell
// without it. The objective of a rule is the weighted mean over the models.
type Across struct {
	Parameter string
	Safe      Safety
	// Weights has one for each model, by its label or its number as text. Nil makes them equal.
	Weights map[string]float64
}

// A Safety says when a rule meets the constraints. The default is SafeInEach.
type Safety int

// The kinds of safety.
const (
	SafeInEach Safety = iota + 1
	SafeOnAverage
)

// Limits replace the bound of a constrained metric: its max if it has one, otherwise its min. For a
// metric with Equals they are targets, and for any other upper limits. The empty metric is the first constraint's.
type Limits struct {
	Metric string
	Limits []float64
}

// Iterations say that the simulator averages over Full futures, and can run only the first ones,
// down to Min. The default of Min is a twentieth of Full.
type Iterations struct {
	Full, Min int
	// With statistics, Block is the number of futures of one run, by default a fortieth of Full. When the
	// search has ended, each answer runs on Fresh further futures, which had no part in choosing it.
	Block, Fresh int
}

// A Parameter is stepped (Min, Max and Step), listed (Values), continuous (Min and Max) or labelled.
type Parameter struct {
	Name           string
	Min, Max, Step *float64
	Values         []float64
	// Labels are choices without an order.
	Labels  []string
	Integer bool
	Scale   Scale
	OnlyFor *OnlyFor
}

// OnlyFor says that a parameter exists only under some labels of another. Cells that differ only in a
// parameter that they lack are one cell. Search.Has tells which those are: a cell that is given may hold
// anything there, and one that is returned holds a value that means nothing. A condition that names such a
// parameter does not apply to them.
type OnlyFor struct {
	Parameter string
	Labels    []string
}

// A Scale is the one on which a parameter is searched. The default is ScaleLinear.
type Scale int

// The scales.
const (
	ScaleLinear Scale = iota + 1
	ScaleLog
)

// An Objective names the metric to maximize, or to minimize.
type Objective struct {
	Metric   string
	Minimize bool
}

// A Constraint bounds a metric from below, above or both, or gives it a target. The bound itself passes.
type Constraint struct {
	Metric   string
	Min, Max *float64
	// Confidence, if above 0, is the probability with which the limit must hold over endless futures. It
	// serves statistics and noisy metrics.
	Confidence float64
	// Equals is a target, which a value within Tolerance meets. By default that is 0 on a grid, and otherwise
	// 0.5% of the target. With Across, the weighted mean over the models has to meet it.
	Equals, Tolerance *float64
}

// Holds reports whether value meets the constraint.
func (c Constraint) Holds(value float64) bool {
	if target, ok := c.Target(); ok && c.Tolerance != nil {
		return value >= space.Tidy(target-*c.Tolerance) && value <= space.Tidy(target+*c.Tolerance)
	} else if ok {
		return value == target
	}
	return (c.Min == nil || value >= *c.Min) && (c.Max == nil || value <= *c.Max)
}

// A Metric gives the noise of one output, and overrides the strategy's emulator settings for it.
type Metric struct {
	Name string
	// Noisy says that two runs of one cell differ. The level is estimated unless NoiseSD is set.
	Noisy bool
	// NoiseSD is the standard deviation of one run. A value above 0 implies Noisy.
	NoiseSD   float64
	Kernel    Kernel
	Trend     Trend
	Transform Transform
}

// An Observation is the outcome of one simulation.
type Observation struct {
	Cell Cell
	// Metrics holds at least the objective and every constrained metric.
	Metrics map[string]float64
	// StandardErrors is optional. An entry above 0 makes its metric noisy.
	StandardErrors map[string]float64
	// Iterations is the number of futures that were run. 0 means a full run.
	Iterations int
	// Series has the futures of a problem with statistics, from number FirstIteration on. Those count
	// from 1, which is the default. Iterations may then be left 0.
	Series         []Series
	FirstIteration int
	// OffGrid allows values outside the ranges, between levels or against a condition. Such a run
	// informs the emulators, is never the answer, and takes none of the budget.
	OffGrid bool
}

// Agree reports whether two values of a metric are equal but for rounding.
func Agree(a, b float64) bool { return emulate.Agree(a, b) }

// A History is what has been learnt so far.
type History struct {
	Observations []Observation
	// Failed holds the cells that gave no metrics. They are neither safe nor unsafe, and are
	// never suggested again. A cell that also has an observation does not count as failed. With
	// statistics it does unless it has all its futures, since those that fail may be the worst.
	Failed []Cell
	// Abandoned holds cells that are not to be suggested again, but say nothing of the simulator.
	Abandoned []Cell
}
