package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/fishery"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// mostDemoFutures keeps one run of the fishery under a hundred megabytes.
const mostDemoFutures = 100_000

type simulateFlags struct {
	model, variant string
	maxChange      string
	seed           uint64
	iterations     int
	first          int
	series         bool
}

func newDemoSimulateCommand() *cobra.Command {
	f, models, variants := &simulateFlags{}, namesOf(fishery.Models(), modelName), namesOf(fishery.Variants(), variantName)
	cmd := &cobra.Command{
		Use:   "simulate FTARGET BTRIGGER",
		Short: "Simulate one rule in the built-in fishery",
		Long: `Simulate one rule in the built-in fishery, and print its catch, risk and iav as JSON. With
--series it prints the biomass and the catch of each future and year, for a study with statistics.

It stands in for your own simulator while you try out study files and "leadline run".`,
		Example: `  leadline demo simulate 0.3 150000 --model low-recruitment
  leadline run study.yaml -- leadline demo simulate {Ftarget} {Btrigger} --seed {seed}
  leadline demo simulate 0.3 150000 --series --first-iteration 26 --iterations 25`,
		Args: cobra.ExactArgs(2),
		RunE: f.run,
	}
	cmd.Flags().StringVar(&f.model, "model", models[0], "the operating model's `name`: "+strings.Join(models, ", "))
	cmd.Flags().StringVar(&f.variant, "variant", variants[0], "the `name` of the rule's variant: "+strings.Join(variants, ", "))
	cmd.Flags().StringVar(&f.maxChange, "cap", "NA", "the `share` by which the quota may change in a year; NA leaves that to the variant")
	cmd.Flags().Uint64Var(&f.seed, "seed", demoFuturesSeed, "the random `number` from which the futures are drawn")
	cmd.Flags().IntVar(&f.iterations, "iterations", demoFutures, "run `N` futures")
	cmd.Flags().IntVar(&f.first, "first-iteration", 1, "start with the future of this `number`")
	cmd.Flags().BoolVar(&f.series, "series", false, fmt.Sprintf("print a table of ssb and catch, for the years %d to %d", fishery.FirstYear, fishery.LastYear))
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
	if last := mostDemoFutures + 1 - f.iterations; f.first < 1 || f.first > last {
		return fmt.Errorf("--first-iteration is %d, but must be from 1 to %d", f.first, last)
	}
	model, err := chooseOne("model", f.model, fishery.Models(), modelName)
	if err != nil {
		return err
	}
	variant, err := chooseOne("variant", f.variant, fishery.Variants(), variantName)
	if err != nil {
		return err
	}
	futures := fishery.Draw(model.Stock, f.seed, f.first-1+f.iterations).Block(f.first, f.iterations)
	rule := variant.Rule(settings[0], settings[1])
	if f.maxChange != "NA" {
		if rule.MaxChange, err = strconv.ParseFloat(f.maxChange, 64); err != nil || !(rule.MaxChange > 0 && rule.MaxChange <= 1) {
			return fmt.Errorf("--cap is %s, but must be NA or a share above 0, such as 0.2", words.Quoted([]string{f.maxChange}))
		}
	}
	if !f.series {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(demoMetrics(futures.Simulate(rule)))
	}
	block := &leadlinev1.Observation{FirstIteration: int32(f.first)}
	series := demoSeries(futures, rule)
	for _, name := range []string{"ssb", "catch"} {
		message := &leadlinev1.Series{Name: name, Values: slices.Concat(series[name].Values...)}
		for _, year := range series[name].Years {
			message.Years = append(message.Years, int32(year))
		}
		block.Series = append(block.Series, message)
	}
	writer := table.NewSeriesWriter(cmd.OutOrStdout(), nil, block.GetSeries())
	return errors.Join(writer.Write(block, nil), writer.Flush())
}
