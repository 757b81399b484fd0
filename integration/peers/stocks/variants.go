package main

import (
	"encoding/json"
	"os"

	"github.com/leadline-opt/leadline/core/internal/stock"
)

// variantFutures is as many as the benchmark OnlyFor has.
const variantFutures = 200

// printVariants prints a line for each rule of each variant in each stock.
func printVariants() error {
	out := json.NewEncoder(os.Stdout)
	for _, s := range stock.All {
		for _, v := range stock.Variants {
			owns := []float64{0}
			if v.Parameter != "" {
				owns = levels(v.Min, v.Max, v.Step)
			}
			for i, ftarget := range levels(stock.MinF, stock.MaxF, stock.StepF) {
				for j, own := range owns {
					metrics := s.Metrics(s.Under(v.Rule(ftarget, own), seed, variantFutures))
					if err := out.Encode([]any{s.Name, v.Label, i, j, metrics["catch"], metrics["risk"]}); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}
