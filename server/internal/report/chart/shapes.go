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
