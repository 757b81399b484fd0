package subject

import (
	"context"
	"time"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Source is everything about a study at one moment. Its parts are shared and must not be changed.
type Source struct {
	// Version changes whenever the study does, and Release is the version of Leadline.
	Version, Release string
	Study            *pb.Study
	// Observed and Failed are the runs with and without metrics, in order of their rounds. A cell
	// has failed once, for its first reason, and not at all if a run as long has metrics.
	Observed, Failed []Run
	// Pending holds the cells of the leased and queued candidates, and Leased those that are being simulated.
	Pending, Leased []core.Cell
	// Simulators are those that may add to the study, the latest last.
	Simulators []*pb.Simulator
	// Seed returns what the simulator is given for the run or block that begins with a future, counted from 1.
	Seed func(first int32) int32
	// Result is what clients are told, and Answer is the same in core's terms.
	Result      *pb.Result
	Answer      core.Result
	Diagnostics core.Diagnostics
	// Reference is nil until the study has one that has been run in full.
	Reference *core.SimulatedCell
	Search    Search
	Belief    Belief
	Futures   Futures
	// AfterRound tells what the search believed at the end of a round. ask chooses the cells to be
	// judged, once the result is known. Calls must not overlap.
	AfterRound func(ctx context.Context, round int, ask func(core.Result) []core.Cell) (Round, error)
	// Series reads every series of a cell, joined in the order of its futures and without the fresh
	// ones, or nil if it has none. The belief holds only those that the formulas name.
	Series func(ctx context.Context, cell core.Cell) ([]core.Series, error)
}

// A Run is one simulation.
type Run struct {
	core.Observation
	// Failure says why the run has no metrics, if it has none.
	Failure string
	// Told says that the search did not hand the run out.
	Told bool
	// Round is 0 for the runs that were made before the search began.
	Round int
	// Time is zero for a candidate that has used its attempts.
	Time time.Time
}

// A Search knows which cells a study has, as [core.Search] does.
type Search interface {
	Levels(parameter int) []float64
	CellCount() int
	CellAt(i int) core.Cell
	Locate(core.Cell) (core.Cell, error)
	BatchSize() int
	BlockSize() int
}

// A Belief predicts any cell and answers under other limits, as [core.Belief] does.
type Belief interface {
	Predict(context.Context, []core.Cell) ([]core.Prediction, error)
	TradeOffs(ctx context.Context, metric string, limits []float64) ([]core.TradeOff, error)
}

// A Round is what the search believed when one of its rounds had ended, as today's settings would
// have judged it.
type Round struct {
	Result core.Result
	// Plausible has an entry for each cell that was asked about, or none if no cell was plausible.
	Plausible []bool
}
