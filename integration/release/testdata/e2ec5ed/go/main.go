package main

import (
	"context"
	"fmt"
	"log"

	leadline "github.com/leadline-opt/leadline/clients/go"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

func simulate(_ context.Context, p map[string]float64) (leadline.Outcome, error) {
	return leadline.Outcome{Metrics: map[string]float64{
		"catch": p["F"] * (1 - p["F"]),
		"risk":  p["F"] * p["F"] / 2,
	}}, nil
}

func main() {
	ctx := context.Background()
	client, err := leadline.Embed(ctx, server.Options{Database: "leadline.db"})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	result, err := client.Optimize(ctx, &leadlinev1.Study{
		Name:        "stock",
		Parameters:  []*leadlinev1.Parameter{{Name: "F", Min: new(0.1), Max: new(0.6), Step: new(0.01)}},
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(0.05)}},
	}, simulate, leadline.OptimizeOptions{Jobs: 8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.GetState(), result.GetBest().GetParameters())
}
