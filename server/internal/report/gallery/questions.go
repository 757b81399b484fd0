package gallery

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strings"
)

// HostileLabel would do harm if it were taken for markup, a formula or a format.
const HostileLabel = `=1+1 </text><script>window.harmed=1</script> %s`

const (
	// futures is the value that tells a simulator the length of its run.
	futures = "futures"

	coarse        = `{"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.04}, {"name": "Btrigger", "min": 110000, "max": 210000, "step": 20000, "unit": "t"}`
	rules         = `{"name": "rule", "labels": ["A", "off", "1.0"]}`
	ownParameters = `{"name": "rule", "labels": ["rate", "trigger"]}, {"name": "Ftarget", "min": 0.1, "max": 0.6, "only_for": {"parameter": "rule", "labels": ["rate"]}},
		{"name": "Btrigger", "min": 50000, "max": 250000, "step": 10000, "unit": "t", "only_for": {"parameter": "rule", "labels": ["trigger"]}}`
	worlds = `{"name": "model", "labels": ["baseline", "poor", "deadly"]}`
	across = `, "across": {"parameter": "model"}`
	short  = `, "iterations": {"full": 1000, "min": 50}`
)

// Choices is the [Fishery] with rules and models. The second rule is the best, and the third is never
// safe. The second model is the riskiest. A short run is off by more the shorter it is.
func Choices(cell Values, random *rand.Rand) Values {
	v, rule, model := Fishery(cell, random), int(cell["rule"]), int(cell["model"])
	v["catch"] *= []float64{1, 1.04, 1.08}[rule] * []float64{1, 0.8, 0.9}[model]
	v["risk"] = min(v["risk"]*[]float64{1, 3, 1.8}[model]+[]float64{0, 0.004, 0.08}[rule], 1)
	v["iav"] = 0.04 + 0.3*cell["Ftarget"] + cell["Btrigger"]/1e7
	if n := cell[futures]; n > 0 {
		v["catch"] *= 1 + 0.2*math.Sqrt(1/n-0.001)
	}
	return v
}

// failingUnder is [Choices], but for a typing error under the second label of a parameter.
func failingUnder(parameter string) func(Values, *rand.Rand) Values {
	return func(cell Values, random *rand.Rand) Values {
		if cell[parameter] == 1 {
			return nil
		}
		return Choices(cell, random)
	}
}

// procedures is [Choices] for rules that may lack Ftarget or Btrigger.
func procedures(cell Values, random *rand.Rand) Values {
	filled := Values{"Ftarget": 0.35, "Btrigger": 210_000}
	maps.Copy(filled, cell)
	return Choices(filled, random)
}

// tuning peaks at a gain of 0.02 and an interval of 2, and is unsafe for a low floor.
func tuning(cell Values, _ *rand.Rand) Values {
	gain, interval := math.Log10(cell["gain"]/0.02), cell["interval"]-2
	return Values{"catch": 1000 - 30*gain*gain - 20*interval*interval - 80*cell["floor"], "risk": 0.1 - 0.12*cell["floor"] + 0.004*gain}
}

// LongLabel is that of a variant, and LongName that of its parameter.
const (
	LongLabel = "hockey stick with a cap on the change in catch"
	LongName  = "the harvest control rule that the working group proposed in spring"
)

// ManyModels has so many models with long names, of which the seventh is the riskiest, and several metrics.
func ManyModels(count int, parameters, settings string) Exhibit {
	var labels []string
	for i := range count {
		labels = append(labels, fmt.Sprintf(`"recruitment of period %d, with low growth"`, i+1))
	}
	return Exhibit{"many-models", `"parameters": [` + parameters + `, {"name": "model", "labels": [` + strings.Join(labels, ", ") + `]}], ` + settings + across,
		func(cell Values, random *rand.Rand) Values {
			v, harshness := Fishery(cell, random), 1/(1+math.Abs(cell["model"]-6))
			v["catch"] *= (1 - 0.2*harshness) * (1 + 0.03*cell[LongName])
			v["risk"] = min(v["risk"]*(1+harshness), 1)
			v["iav"], v["discards"], v["landings"], v["effort"] = 0.04+0.3*cell["Ftarget"], 0.1*v["catch"], 0.9*v["catch"], 1000*cell["Ftarget"]
			return v
		}, 30, 0}
}

// questions returns the exhibits with labels, scales, conditions, several answers or short runs.
func questions() []Exhibit {
	parameters := func(list string) string { return `"parameters": [` + list + `], ` }
	return []Exhibit{
		{"variants", parameters(rules+", "+coarse) + safely + `, "for_each": ["rule"]`, Choices, 30, 0},
		{"labels", parameters(rules+`, {"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.02}`) + safely, Choices, 2, 0},
		{"only-labels", parameters(fmt.Sprintf(`{"name": "rule", "labels": ["on", %q, "1e3"]}, %s`, HostileLabel, worlds)) + safely + `, "for_each": ["rule"]`, Choices, 1, 0},
		{"scales", parameters(`{"name": "gain", "min": 0.00001, "max": 1000, "scale": "SCALE_LOG"}, {"name": "floor", "min": 0, "max": 1, "step": 0.1},
			{"name": "interval", "min": 1, "max": 4, "integer": true}`) + safely + `, "conditions": ["interval + 3 * floor <= 5"]`, tuning, 2, 0},
		{"models", parameters(coarse+", "+worlds) + safely + across, Choices, 30, 0},
		{"models-nothing-safe", parameters(coarse+", "+worlds) + yield + `"constraints": [{"metric": "risk", "max": 0.001}]` + across, Choices, 30, 0},
		{"models-on-average", parameters(fmt.Sprintf(`{"name": "Ftarget", "min": 0.02, "max": 0.3, "step": 0.02}, {"name": "model", "labels": ["baseline", %q]}`, HostileLabel)) + safely +
			fmt.Sprintf(`, "across": {"parameter": "model", "safe": "SAFE_ON_AVERAGE", "weights": {"baseline": 3, %q: 1}}`, HostileLabel), Choices, 2, 0},
		ManyModels(9, fmt.Sprintf(`{"name": %q, "labels": ["constant", %q]}, {"name": "Ftarget", "min": 0.02, "max": 0.14, "step": 0.04}`, LongName, LongLabel),
			yield+fmt.Sprintf(`"constraints": [{"metric": "risk", "max": 0.05}, {"metric": "iav", "max": 0.2}, {"metric": "ssb", "min": 100000}], "for_each": [%q]`, LongName)),
		{"variant-never-worked", parameters(rules+", "+coarse) + safely + `, "for_each": ["rule"]`, failingUnder("rule"), 30, 0},
		{"model-never-worked", parameters(coarse+", "+worlds) + safely + across, failingUnder("model"), 30, 0},
		{"trade-off", parameters(coarse) + safely + `, "trade_off": {"metric": "iav", "limits": [0.05, 0.1, 0.125, 0.15]}`, Choices, 30, 0},
		{"tuning", parameters(ownParameters+", "+worlds) + `"constraints": [{"metric": "risk", "equals": 0.2, "tolerance": 0.005}]` + across +
			`, "for_each": ["rule"], "trade_off": {"limits": [0.1, 0.2, 0.999]}`, procedures, 30, 0},
		{"tuning-futures", parameters(`{"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.02}, {"name": "Btrigger", "values": [150000]}`) +
			`"constraints": [{"metric": "risk", "equals": 0.102}], "iterations": {"full": 200, "block": 25}, "statistics": {"risk": "mean(ssb < 150000)", "catch": "median(catch)"}`, nil, 30, 0},
		{"own-parameters", parameters(rules+`, {"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.04},
			{"name": "Btrigger", "min": 110000, "max": 210000, "step": 20000, "only_for": {"parameter": "rule", "labels": ["A"]}}`) + safely + `, "for_each": ["rule"]`, procedures, 3, 0},
		{"short-runs", rule + safely + short, Choices, 30, 0},
		{"only-short-runs", rule + safely + short, Choices, 1, 0},
		{"every-question", parameters(rules+", "+coarse+", "+worlds) + safely + across +
			`, "for_each": ["rule"], "trade_off": {"limits": [0.05, 0.1]}`, Choices, 2, 0},
	}
}
