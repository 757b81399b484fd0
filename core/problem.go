package core

// A Cell holds one value for each parameter, in the problem's order and the user's units.
type Cell []float64

// A Problem says which cells may be simulated and what makes one good and safe.
type Problem struct {
	Parameters []Parameter
	// Points lists the cells of a ragged grid. The parameters then carry only names.
	Points      []Cell
	Objective   Objective
	Constraints []Constraint
	// Metrics holds optional settings for the objective and the constrained metrics.
	Metrics []Metric
}

// A Parameter is stepped (Min, Max and Step), listed (Values) or continuous (Min and Max).
type Parameter struct {
	Name           string
	Min, Max, Step *float64
	Values         []float64
}

// An Objective names the metric to maximize, or to minimize.
type Objective struct {
	Metric   string
	Minimize bool
}

// A Constraint bounds a metric from below, above or both. The bound itself passes.
type Constraint struct {
	Metric   string
	Min, Max *float64
}

// Holds reports whether value meets the constraint.
func (c Constraint) Holds(value float64) bool {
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
}

// A History is what has been learnt so far.
type History struct {
	Observations []Observation
	// Failed holds the cells that gave no metrics. They are neither safe nor unsafe, and are
	// never suggested again. A cell that also has an observation does not count as failed.
	Failed []Cell
}
