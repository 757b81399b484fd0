package chart

// Upright returns a line at x, from the foot of y to its top.
func Upright(x float64, y Axis) []XY {
	return []XY{{X: x, Y: y.Min}, {X: x, Y: y.Max}}
}

// Staircase holds each value until the next, and the last until end.
func Staircase(steps []XY, end float64) []XY {
	var line []XY
	for i, step := range steps {
		until := end
		if i+1 < len(steps) {
			until = steps[i+1].X
		}
		line = append(line, step, XY{X: until, Y: step.Y})
	}
	return line
}

// ColumnsFor returns how many panels share a row in a figure of so many.
func ColumnsFor(panels int) int {
	if panels <= 2 || panels == 4 {
		return 2
	}
	return 3
}

// ShareAxes widens the axes of each panel to cover those of all.
func ShareAxes(panels []Panel) {
	x, y := panels[0].X, panels[0].Y
	for _, p := range panels {
		x.Min, x.Max, y.Min, y.Max = min(x.Min, p.X.Min), max(x.Max, p.X.Max), min(y.Min, p.Y.Min), max(y.Max, p.Y.Max)
	}
	for i := range panels {
		panels[i].X, panels[i].Y = x, y
	}
}
