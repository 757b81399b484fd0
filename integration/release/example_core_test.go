package release_test

import (
	"context"
	"fmt"
	"log"

	"github.com/leadline-opt/leadline/core"
)

func Example_core() {
	ctx := context.Background()
	search, err := core.New(core.Problem{
		Parameters:  []core.Parameter{{Name: "effort", Min: new(0.0), Max: new(1.0), Step: new(0.01)}},
		Objective:   core.Objective{Metric: "catch"},
		Constraints: []core.Constraint{{Metric: "risk", Max: new(0.05)}},
	}, core.Strategy{})
	if err != nil {
		log.Fatal(err)
	}
	var history core.History
	for {
		belief, err := search.Fit(ctx, history)
		if err != nil {
			log.Fatal(err)
		}
		batch, err := belief.Next(ctx, nil, 0)
		if err != nil {
			log.Fatal(err)
		}
		if batch.State != core.StateSearching {
			result, err := belief.Result(ctx, nil)
			fmt.Println(result.Best.Cell, err)
			return
		}
		for _, cell := range batch.Cells {
			effort := cell[0]
			metrics := map[string]float64{"catch": effort * (1 - effort), "risk": effort * effort * effort}
			history.Observations = append(history.Observations, core.Observation{Cell: cell, Metrics: metrics})
		}
	}
	// Output: [0.36] <nil>
}
