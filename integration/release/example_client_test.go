package release_test

import (
	"context"
	"fmt"
	"log"

	leadline "github.com/leadline-opt/leadline/clients/go"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

// The catch of this stock peaks at a fishing rate of 0.5, but the risk passes 5% well before.
func Example_client() {
	ctx := context.Background()
	client, err := leadline.Embed(ctx, server.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	study := &leadlinev1.Study{
		Name:        "fishing rate",
		Parameters:  []*leadlinev1.Parameter{{Name: "F", Min: new(0.01), Max: new(0.9), Step: new(0.01)}},
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(0.05)}},
	}
	simulate := func(_ context.Context, p map[string]float64) (leadline.Outcome, error) {
		f := p["F"]
		return leadline.Outcome{Metrics: map[string]float64{"catch": 4000 * f * (1 - f), "risk": f * f * f}}, nil
	}
	result, err := client.Optimize(ctx, study, simulate, leadline.OptimizeOptions{Jobs: 4})
	if err != nil {
		log.Fatal(err)
	}
	best := result.GetBest()
	fmt.Printf("%v: F = %v catches %.0f\n", result.GetState(), best.GetParameters()["F"], best.GetMetrics()["catch"])
	// Output: STATE_CONVERGED: F = 0.36 catches 922
}
