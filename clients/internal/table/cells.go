package table

import (
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// ReadCells returns the different cells of a table that has a column for each parameter.
func ReadCells(path string, parameters []*leadlinev1.Parameter) ([]*leadlinev1.Point, error) {
	results, err := ReadFile(path, &leadlinev1.Study{Parameters: parameters}, Options{cellsOnly: true})
	if err != nil {
		return nil, err
	}
	points := make([]*leadlinev1.Point, len(results.Rows))
	for i, row := range results.Rows {
		points[i] = CellOf(row.Observation)
	}
	return points, nil
}

// CellOf returns the cell of a row, without the drift of floating-point sums.
func CellOf(o *leadlinev1.Observation) *leadlinev1.Point {
	cell := &leadlinev1.Point{Parameters: map[string]float64{}, Labels: o.GetLabels()}
	for name, value := range o.GetParameters() {
		cell.Parameters[name] = Round(value)
	}
	return cell
}
