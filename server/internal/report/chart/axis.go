package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/leadline-opt/leadline/server/internal/number"
)

// An Axis without a label is not drawn.
type Axis struct {
	Label    string
	Min, Max float64
	// Whole keeps ticks on whole numbers, and so does Years, which also writes them without separators.
	Whole, Years bool
	// Levels, if there are any and their labels have room, are the ticks.
	Levels []float64
	// Names, if there are any, are the ticks' labels: one for each of Levels.
	Names []string
	// Log spaces the values, which are above 0, by their logarithms.
	Log bool
}

// logScale is a plot.Normalizer that, unlike gonum's, puts a value of 0 or less outside the frame.
type logScale struct{}

func (logScale) Normalize(low, high, v float64) float64 { return math.Log(v/low) / math.Log(high/low) }

func (a Axis) scale() plot.Normalizer {
	if a.Log {
		return logScale{}
	}
	return plot.LinearScale{}
}

// fits reports whether the labels of ticks, in rising order, keep apart along the given length.
func (a Axis) fits(ticks plot.ConstantTicks, length vg.Length, room func(label string) vg.Length) bool {
	for i := 1; i < len(ticks); i++ {
		gap := a.scale().Normalize(a.Min, a.Max, ticks[i].Value) - a.scale().Normalize(a.Min, a.Max, ticks[i-1].Value)
		if length*vg.Length(gap) < (room(ticks[i].Label)+room(ticks[i-1].Label))/2 {
			return false
		}
	}
	return true
}

// Span returns an axis that holds every finite value with a margin. It has a length even if
// the values are all the same.
func Span(label string, values ...float64) Axis {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			low, high = min(low, v), max(high, v)
		}
	}
	size := max(math.Abs(low), math.Abs(high))
	margin := 0.06*high - 0.06*low
	switch {
	case low > high:
		low, high, margin = 0, 0, 1
	case size == 0:
		margin = 1
	case margin <= 1e-13*size:
		margin = 0.05 * size
	}
	return Axis{Label: label, Min: low - margin, Max: high + margin}
}

// LogSpan is Span on the logarithms of values.
func LogSpan(label string, values ...float64) Axis {
	axis := Span(label, each(values, math.Log)...)
	return Axis{Label: label, Min: math.Exp(axis.Min), Max: math.Exp(axis.Max), Log: true}
}

func each(values []float64, change func(float64) float64) []float64 {
	changed := make([]float64, len(values))
	for i, v := range values {
		changed[i] = change(v)
	}
	return changed
}

// Holds reports whether v is on the axis.
func (a Axis) Holds(v float64) bool { return v >= a.Min && v <= a.Max }

// ticks returns round values, as many as have room for their labels along the given length.
func (a Axis) ticks(length vg.Length, room func(label string) vg.Length) plot.ConstantTicks {
	if a.Names != nil {
		return a.nameTicks(length, room)
	}
	ticks := a.levelTicks(length, room)
	if ticks == nil && a.Log {
		ticks = a.logTicks(length, room)
	}
	if ticks != nil {
		return ticks
	}
	for count := 7; count >= 2 && a.Label != ""; count-- {
		step := number.RoundStep((a.Max - a.Min) / float64(count))
		if a.Whole || a.Years {
			step = max(step, 1)
		}
		format := number.ToStep(step, max(math.Abs(a.Min), math.Abs(a.Max)))
		ticks = nil
		for i := range count + 1 {
			if v := (math.Ceil(a.Min/step) + float64(i)) * step; a.Holds(v) {
				label := format.Text(v)
				if a.Years {
					label = strconv.Itoa(int(v))
				}
				ticks = append(ticks, plot.Tick{Value: v, Label: label})
			}
		}
		if a.fits(ticks, length, room) {
			break
		}
	}
	return ticks
}

func (a Axis) levelTicks(length vg.Length, room func(label string) vg.Length) plot.ConstantTicks {
	const most = 8
	if len(a.Levels) > most {
		return nil
	}
	var ticks plot.ConstantTicks
	for _, v := range a.Levels {
		ticks = append(ticks, plot.Tick{Value: v, Label: number.Exact(v)})
	}
	if !a.fits(ticks, length, room) {
		return nil
	}
	return ticks
}

// logTicks tries 1, 2 and 5 in each decade, then 1 and 3, then ever fewer powers of ten. It returns
// nil for an axis that is too short for two of them.
func (a Axis) logTicks(length vg.Length, room func(label string) vg.Length) plot.ConstantTicks {
	const most = 9
	first, last := int(math.Floor(math.Log10(a.Min))), int(math.Floor(math.Log10(a.Max)))
	for try := 0; ; try++ {
		multiples, decades := [][]float64{{1, 2, 5}, {1, 3}, {1}}[min(try, 2)], max(try-1, 1)
		var ticks plot.ConstantTicks
		for power := first; power <= last; power++ {
			for _, multiple := range multiples {
				if v := number.Tidy(multiple * math.Pow10(power)); power%decades == 0 && a.Holds(v) {
					ticks = append(ticks, plot.Tick{Value: v, Label: number.Exact(v)})
				}
			}
		}
		if len(ticks) < 2 && try == 0 {
			return nil
		} else if len(ticks) <= most && a.fits(ticks, length, room) {
			return ticks
		}
	}
}

// nameTicks shortens the names to their share of the axis, and names only some levels if that
// would leave too little of each.
func (a Axis) nameTicks(length vg.Length, room func(label string) vg.Length) plot.ConstantTicks {
	const upright = 70 // the most that a name may take from a panel's width, beside an upright axis
	share := length / vg.Length(a.Max-a.Min)
	every := int(math.Ceil(float64(room("WW") / share)))
	width := vg.Length(upright)
	if room("WW") != room("") {
		width = vg.Length(every)*share - 4
	}
	var ticks plot.ConstantTicks
	for i := 0; i < len(a.Levels); i += every {
		ticks = append(ticks, plot.Tick{Value: a.Levels[i], Label: fit(a.Names[i], tickText, width)})
	}
	return ticks
}

func (a Axis) apply(to *plot.Axis, length vg.Length, room func(string) vg.Length) {
	to.Min, to.Max, to.Padding, to.Scale = a.Min, a.Max, 0, a.scale()
	to.Label.Text, to.Label.Padding = fit(a.Label, labelText, length), 4
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = labelText.Font, labelText.Color
	to.Tick.Label.Font, to.Tick.Label.Color = tickText.Font, tickText.Color
	to.Tick.Marker, to.Tick.Length = a.ticks(length, room), 3
	to.Color, to.Tick.Color = grey, grey
	if a.Label == "" {
		to.Width = 0
	}
}
