// Package gallery holds studies of every shape that a report must read well with, for the tests
// of the report and of the pages that show it.
package gallery

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// Values are parameters or metrics by name.
type Values = map[string]float64

// An Exhibit is a study with its simulator.
type Exhibit struct {
	// Name is that of the exhibit, and of the study unless Settings has another.
	Name string
	// Settings are the fields of a study, as JSON without the outer braces.
	Settings string
	// Simulate gets a label as its index, and returns nil for a failure. A study with statistics has none.
	Simulate func(cell Values, random *rand.Rand) Values
	// Rounds is how many are simulated at most, and Pending how many cells are then handed out.
	Rounds, Pending int
}

// Names that would do harm if they were taken for markup, a path or a format.
const (
	HostileStudy     = `../</title><script>window.harmed=1</script> "q" 'a' &amp; %s?#/\`
	HostileParameter = `</text></svg><img src=x onerror="window.harmed=1">`
	HostileMetric    = `" style="display:none" onload="window.harmed=1" ]]><!-- %d`
)

const (
	rule  = `"parameters": [{"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.02}, {"name": "Btrigger", "min": 110000, "max": 210000, "step": 10000, "unit": "t"}], `
	yield = `"objective": {"metric": "catch"}, `
	// quickly fits one model for each metric, where the default would average many.
	quickly = `, "strategy": {"preset": "PRESET_CLASSIC"}`
	safely  = yield + `"constraints": [{"metric": "risk", "max": 0.05}], "metrics": [{"name": "catch", "unit": "t"}]`
)

// Fishery has a catch that peaks beyond the limit on risk.
func Fishery(cell Values, _ *rand.Rand) Values {
	f, b := cell["Ftarget"], cell["Btrigger"]/100_000
	return Values{
		"catch": 330_000 * f * math.Exp(-2.3*f) * (1 - 0.06*(b-1.3)*(b-1.3)),
		"risk":  1 / (1 + math.Exp(4.9-14*f+1.9*b)),
		"ssb":   480_000 * math.Exp(-2.6*f) * (0.8 + 0.12*b),
	}
}

// hill peaks at 0.6 in each parameter, and its risk rises with their mean.
func hill(cell Values, _ *rand.Rand) Values {
	catch, mean := 1000.0, 0.0
	for i, name := range []string{"a", "b", "c", "d", "e"} {
		if v, used := cell[name]; used {
			catch -= 900 / float64(i+1) * (v - 0.6) * (v - 0.6)
			mean += v / float64(len(cell))
		}
	}
	return Values{"catch": catch, "risk": 0.1 / (1 + math.Exp(-9*(mean-0.52)))}
}

// cube returns parameters a, b and so on, each from 0 to 1.
func cube(dimensions int, step string) string {
	var parameters []string
	for i := range dimensions {
		parameters = append(parameters, fmt.Sprintf(`{"name": "%c", "min": 0, "max": 1%s}`, 'a'+i, step))
	}
	return `"parameters": [` + strings.Join(parameters, ", ") + `], `
}

// HasRaggedCell reports whether the exhibit "ragged" has the cell at the given indices: a coarse
// grid without one corner, and a fine patch.
func HasRaggedCell(i, j int) bool {
	return i%4 == 0 && j%2 == 0 && i-j < 14 || i >= 10 && i <= 15 && j >= 4
}

func raggedPoints() string {
	var points []string
	for i := range 21 {
		for j := range 11 {
			if HasRaggedCell(i, j) {
				points = append(points, fmt.Sprintf(`{"parameters": {"Ftarget": %.2f, "Btrigger": %d}}`, 0.1+0.02*float64(i), 110_000+10_000*j))
			}
		}
	}
	return `"parameters": [{"name": "Ftarget"}, {"name": "Btrigger"}], "points": [` + strings.Join(points, ", ") + `], `
}

func scatteredPoints() string {
	var points []string
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		points = append(points, fmt.Sprintf(`{"parameters": {"a": %v, "b": %v, "c": %v}}`, random.Float64(), random.Float64(), random.Float64()))
	}
	return `"parameters": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "points": [` + strings.Join(points, ", ") + `], `
}

// crowded has more parameters and constraints than the report draws.
func crowded() Exhibit {
	var constraints []string
	for i := range 8 {
		constraints = append(constraints, fmt.Sprintf(`{"metric": "risk in area %d", "max": 0.08}`, i))
	}
	return Exhibit{"crowded", cube(8, `, "step": 0.5`) + yield + `"constraints": [` + strings.Join(constraints, ", ") + `]` + quickly,
		func(cell Values, random *rand.Rand) Values {
			metrics := hill(cell, random)
			for i := range constraints {
				metrics[fmt.Sprint("risk in area ", i)] = metrics["risk"] + 0.01*cell[string(rune('a'+i))]
			}
			return metrics
		}, 2, 0}
}

// Exhibits returns the gallery.
func Exhibits() []Exhibit {
	long := strings.Repeat("W", 128)
	return slices.Concat([]Exhibit{
		{"finished", rule + safely + `, "description": "Harvest control rules for a made-up stock."`, Fishery, 30, 0},
		{"searching", rule + safely, Fishery, 1, 3},
		{"empty", rule + safely, Fishery, 0, 2},
		{"one-observation", rule + safely + `, "strategy": {"batch_size": 1}`, Fishery, 1, 0},
		{"budget-spent", rule + safely + `, "strategy": {"budget": 8}`, Fishery, 30, 0},
		{"nothing-safe", rule + yield + `"constraints": [{"metric": "risk", "max": 0.00001}]`, Fishery, 30, 0},
		{"several-constraints", rule + yield + `"constraints": [{"metric": "risk", "max": 0.05}, {"metric": "ssb", "min": 200000, "max": 350000}]`, Fishery, 3, 0},
		{"ragged", raggedPoints() + safely, Fishery, 30, 0},
		{"scattered", scatteredPoints() + safely, hill, 2, 0},
		{"one-parameter", cube(1, `, "step": 0.005`) + safely, hill, 30, 0},
		{"five-parameters", cube(5, `, "step": 0.25`) + safely, hill, 3, 0},
		{"million-cells", cube(2, `, "step": 0.001`) + safely + quickly, hill, 1, 0},
		{"continuous", cube(2, "") + safely, hill, 2, 0},
		crowded(),
		{"one-cell", `"parameters": [{"name": "a", "values": [0.5]}], ` + safely, hill, 30, 0},
		{"minimizing", cube(2, `, "step": 0.1`) + `"objective": {"metric": "cost", "goal": "GOAL_MINIMIZE"}`,
			func(cell Values, random *rand.Rand) Values { return Values{"cost": 700 - hill(cell, random)["catch"]} }, 30, 0},
		{"noisy", rule + yield + `"constraints": [{"metric": "risk", "max": 0.05}], "strategy": {"acquisition": "ACQUISITION_AEI"},
			"metrics": [{"name": "catch", "noise_sd": 400}, {"name": "risk", "noise_sd": 0.003}]`,
			func(cell Values, random *rand.Rand) Values {
				v := Fishery(cell, random)
				return Values{"catch": v["catch"] + 400*random.NormFloat64(), "risk": max(v["risk"]+0.003*random.NormFloat64(), 0)}
			}, 3, 0},
		{"failures", rule + safely, func(cell Values, random *rand.Rand) Values {
			if cell["Ftarget"] > 0.43 {
				return nil
			}
			return Fishery(cell, random)
		}, 3, 0},
		{"all-failed", rule + safely, func(Values, *rand.Rand) Values { return nil }, 1, 0},
		{"constant", rule + safely, func(Values, *rand.Rand) Values { return Values{"catch": 1e12, "risk": 0} }, 2, 0},
		{"target", cube(1, "") + yield + `"constraints": [{"metric": "risk", "min": 0.03, "max": 0.03}]`, hill, 30, 0},
		{"tiny", rule + safely, func(cell Values, random *rand.Rand) Values {
			v := Fishery(cell, random)
			return Values{"catch": v["catch"] * 1e-157, "risk": v["risk"]}
		}, 2, 0},
		{"hostile", fmt.Sprintf(`"name": %q, "description": %[1]q, "objective": {"metric": %[3]q}, "constraints": [{"metric": "סיכון\uffff", "max": 0.05}],
			"parameters": [{"name": %[2]q, "unit": %[2]q, "min": 0, "max": 1, "step": 0.1}, {"name": %[4]q, "min": 0, "max": 1, "step": 0.1}]`,
			HostileStudy, HostileParameter, HostileMetric, long),
			func(cell Values, random *rand.Rand) Values {
				if cell[HostileParameter] > 0.75 {
					return nil
				}
				v := hill(Values{"a": cell[HostileParameter], "b": cell[long]}, random)
				return Values{HostileMetric: v["catch"], "סיכון\uffff": v["risk"], "<b>漁獲量</b>": 1}
			}, 2, 0},
	}, questions(), byFuture())
}

// Named returns one exhibit.
func Named(t testing.TB, name string) Exhibit {
	t.Helper()
	for _, e := range Exhibits() {
		if e.Name == name {
			return e
		}
	}
	t.Fatalf("the gallery has no exhibit %q", name)
	return Exhibit{}
}
