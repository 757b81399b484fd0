package core

// A Strategy says how to search. The zero value is the default, and the preset fills in every
// field that is zero. proto/leadline/v1/study.proto gives each field's default and limit.
type Strategy struct {
	Preset      Preset
	Acquisition Acquisition
	// BatchSize is the number of cells in a round.
	BatchSize int
	Seed      int64
	// Budget is the most observations and pending cells to allow, in full runs. 0 means no limit.
	Budget int
	// Tolerance is the least gain, in the objective's units, that counts as better.
	Tolerance *float64
	// Certainty keeps the search going while the chance of a better cell exceeds 1 - Certainty.
	Certainty float64
	// Threshold is the chance of being safe and better above which a cell is plausible.
	Threshold float64
	// InitialSize is the number of cells that are spread out before the emulators choose.
	InitialSize int
	Kernel      Kernel
	Trend       Trend
	Transform   Transform
	Kriging     Kriging
	// Xi is the margin that EI and AEI add to the incumbent, on the emulator's scale.
	Xi *float64
	// KGDraws estimates the knowledge gradient by simulation. 0 means exact.
	KGDraws int
	// ConstraintDraws is n_c, the number of constraint outcomes over which cKG averages.
	ConstraintDraws int
	// ObjectiveQuantiles is n_y, the number of quantiles that yield high-value points.
	ObjectiveQuantiles int
	// Repeatable promises that a cell always gives the same metrics, which spares the noise check.
	Repeatable bool
}

// A Preset is a set of defaults. This and the types below have the numbers of their protobuf
// enums, and 0 leaves the choice to the preset.
type Preset int

// The presets.
const (
	PresetAuto Preset = iota + 1
	PresetClassic
)

// An Acquisition scores how much a simulation of a cell is worth.
type Acquisition int

// The acquisitions.
const (
	AcquisitionEI Acquisition = iota + 1
	AcquisitionAEI
	AcquisitionKG
	AcquisitionCKG
	AcquisitionRandom
	AcquisitionQEI
)

// A Kernel is an emulator's correlation function.
type Kernel int

// The kernels.
const (
	KernelExponential Kernel = iota + 1
	KernelMatern32
	KernelMatern52
	KernelGaussian
)

// A Trend is an emulator's mean function.
type Trend int

// The trends. Pairwise and Yield are Spence's m2 and m1.
const (
	TrendConstant Trend = iota + 1
	TrendLinear
	TrendPairwise
	TrendYield
)

// A Transform is the scale on which a metric is emulated.
type Transform int

// The transforms.
const (
	TransformNone Transform = iota + 1
	TransformLog
	TransformAsinh
)

// Kriging says whether predictions include the uncertainty of the trend.
type Kriging int

// The kinds of kriging.
const (
	KrigingSimple Kriging = iota + 1
	KrigingUniversal
)
