package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/fishery"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// mostDemoFutures keeps one run of the fishery under a hundred megabytes.
const mostDemoFutures = 100_000

type simulateFlags struct {
	model, variant string
	seed           uint64
	iterations     int
}

func newDemoSimulateCommand() *cobra.Command {
	f, models, variants := &simulateFlags{}, namesOf(fishery.Models(), modelName), namesOf(fishery.Variants(), variantName)
	cmd := &cobra.Command{
		Use:   "simulate FTARGET BTRIGGER",
		Short: "Simulate one rule in the built-in fishery",
		Long: `Simulate one rule in the built-in fishery, and print its catch, risk and iav as JSON.

It stands in for your own simulator while you try out study files and "leadline run".`,
		Example: `  leadline demo simulate 0.3 150000 --model low-recruitment
  leadline run study.yaml -- leadline demo simulate {Ftarget} {Btrigger} --seed {seed}`,
		Args: cobra.ExactArgs(2),
		RunE: f.run,
	}
	cmd.Flags().StringVar(&f.model, "model", models[0], "the operating model's `name`: "+strings.Join(models, ", "))
	cmd.Flags().StringVar(&f.variant, "variant", variants[0], "the `name` of the rule's variant: "+strings.Join(variants, ", "))
	cmd.Flags().Uint64Var(&f.seed, "seed", demoFuturesSeed, "the random `number` from which the futures are drawn")
	cmd.Flags().IntVar(&f.iterations, "iterations", demoFutures, "run the first `N` futures")
	return cmd
}

func (f *simulateFlags) run(cmd *cobra.Command, args []string) error {
	var settings [2]float64
	for i, name := range []string{"FTARGET", "BTRIGGER"} {
		v, err := strconv.ParseFloat(args[i], 64)
		if settings[i] = v; err != nil || v < 0 || math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s is %s, but must be a number from 0 up", name, words.Quoted(args[i:i+1]))
		}
	}
	if f.iterations < 1 || f.iterations > mostDemoFutures {
		return fmt.Errorf("--iterations is %d, but must be from 1 to %d", f.iterations, mostDemoFutures)
	}
	model, err := chooseOne("model", f.model, fishery.Models(), modelName)
	if err != nil {
		return err
	}
	variant, err := chooseOne("variant", f.variant, fishery.Variants(), variantName)
	if err != nil {
		return err
	}
	outcome := fishery.Draw(model.Stock, f.seed, f.iterations).Simulate(variant.Rule(settings[0], settings[1]))
	return json.NewEncoder(cmd.OutOrStdout()).Encode(demoMetrics(outcome))
}
