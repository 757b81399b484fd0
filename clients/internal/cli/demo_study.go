package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/clients/internal/fishery"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	demoRiskLimit = 0.05
	// demoFutures is the length of a full run.
	demoFutures = 1000
	// demoFuturesSeed draws the fishery's futures, which "demo --seed" promises to leave as they are.
	demoFuturesSeed = 1
)

func modelName(m fishery.Model) string     { return m.Name }
func variantName(v fishery.Variant) string { return v.Name }

func namesOf[T any](choices []T, name func(T) string) []string {
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = name(choice)
	}
	return names
}

// chooseOne returns the choice that a flag names.
func chooseOne[T any](flag, given string, choices []T, name func(T) string) (choice T, err error) {
	names := namesOf(choices, name)
	if i := slices.Index(names, given); i >= 0 {
		return choices[i], nil
	}
	return choice, fmt.Errorf("--%s has %s, but the fishery has only %s", flag, words.Quoted([]string{given}), words.List(names, len(names)))
}

// chooseSome returns the choices that a flag lists, each once. "all" stands for every one.
func chooseSome[T any](flag string, given []string, choices []T, name func(T) string) ([]T, error) {
	if len(given) == 0 {
		return nil, fmt.Errorf("--%s is empty; give some of %s, or all", flag, strings.Join(namesOf(choices, name), ", "))
	}
	for _, text := range given {
		if _, err := chooseOne(flag, text, choices, name); err != nil && text != "all" {
			return nil, err
		}
	}
	return slices.DeleteFunc(choices, func(c T) bool { return !slices.Contains(given, name(c)) && !slices.Contains(given, "all") }), nil
}

// A demoFishery is the simulator of the demo, with the models and variants that were chosen.
type demoFishery struct {
	models   []fishery.Model
	variants []fishery.Variant
	// evaluations has one for each model. All have the same random numbers.
	evaluations []*fishery.Evaluation
}

func newDemoFishery(models, variants []string) (f demoFishery, err error) {
	if f.models, err = chooseSome("models", models, fishery.Models(), modelName); err != nil {
		return f, err
	}
	for _, m := range f.models {
		f.evaluations = append(f.evaluations, fishery.Draw(m.Stock, demoFuturesSeed, demoFutures))
	}
	f.variants, err = chooseSome("variants", variants, fishery.Variants(), variantName)
	return f, err
}

// study has a labelled parameter only where there is a choice.
func (f demoFishery) study(seed int64, byFuture bool) *leadlinev1.Study {
	var ftargets, btriggers []float64
	for hundredths := 10.0; hundredths <= 50; hundredths++ {
		ftargets = append(ftargets, hundredths/100)
	}
	for tonnes := 120_000.0; tonnes <= 220_000; tonnes += 10_000 {
		btriggers = append(btriggers, tonnes)
	}
	study := &leadlinev1.Study{
		Name: "demo",
		Description: fmt.Sprintf("A simulated stock much like cod, in %d futures. Catch is the median of the long term, "+
			"risk is the share of futures below Blim in its worst year, and iav is the catch's change from year to year.", demoFutures),
		Parameters: []*leadlinev1.Parameter{
			{Name: "Ftarget", Values: ftargets, Unit: "per year"},
			{Name: "Btrigger", Values: btriggers, Unit: "t"},
		},
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(demoRiskLimit)}},
		Metrics:     []*leadlinev1.Metric{{Name: "catch", Unit: "t"}},
		Strategy:    &leadlinev1.Strategy{Seed: seed},
	}
	if len(f.variants) > 1 {
		study.Parameters = slices.Insert(study.Parameters, 0, &leadlinev1.Parameter{Name: "variant", Labels: namesOf(f.variants, variantName)})
		study.ForEach = []string{"variant"}
	} else {
		study.Description += " The rule's variant is " + f.variants[0].Name + "."
	}
	if len(f.models) > 1 {
		study.Parameters = append(study.Parameters, &leadlinev1.Parameter{Name: "model", Labels: namesOf(f.models, modelName)})
		study.Across = &leadlinev1.Across{Parameter: "model"}
	} else {
		study.Description += " The operating model is " + f.models[0].Name + "."
	}
	if byFuture {
		longTerm := fmt.Sprintf("[%d:%d]", fishery.LongTermYear, fishery.LastYear)
		study.Iterations = &leadlinev1.Iterations{Full: demoFutures}
		study.Statistics = map[string]string{
			"catch": "median(catch" + longTerm + ")",
			"risk":  fmt.Sprintf("max(mean(ssb%s < %.0f, iter))", longTerm, fishery.Gadoid().Blim),
			"iav":   "median(change(catch)" + longTerm + ")",
		}
	}
	return study
}

// setUp returns the futures and the rule of a cell of the study, which has no label where there is one choice.
func (f demoFishery) setUp(labels map[string]string, values map[string]float64) (*fishery.Evaluation, fishery.Rule) {
	model := max(slices.Index(namesOf(f.models, modelName), labels["model"]), 0)
	variant := max(slices.Index(namesOf(f.variants, variantName), labels["variant"]), 0)
	return f.evaluations[model], f.variants[variant].Rule(values["Ftarget"], values["Btrigger"])
}

// simulate runs a block of futures, or in a study without statistics all of them.
func (f demoFishery) simulate(ctx context.Context, values map[string]float64) (leadline.Outcome, error) {
	futures, rule := f.setUp(leadline.Labels(ctx), values)
	if first := leadline.FirstIteration(ctx); first > 0 {
		return leadline.Outcome{Series: demoSeries(futures.Block(first, leadline.Iterations(ctx)), rule)}, nil
	}
	return leadline.Outcome{Metrics: demoMetrics(futures.Simulate(rule))}, nil
}

func demoSeries(futures *fishery.Evaluation, rule fishery.Rule) map[string]leadline.Series {
	var years []int
	for year := fishery.FirstYear; year <= fishery.LastYear; year++ {
		years = append(years, year)
	}
	ssb, catch := futures.Project(rule)
	return map[string]leadline.Series{"ssb": {Years: years, Values: ssb}, "catch": {Years: years, Values: catch}}
}

func demoMetrics(o fishery.Outcome) map[string]float64 {
	return map[string]float64{"catch": o.Catch, "risk": o.Risk, "iav": o.Variability}
}
