package report_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

// searched returns the page and the result of a finished study with a parameter F.
func searched(t *testing.T, settings string, simulate func(f, model float64) gallery.Values) (element, *pb.Result) {
	t.Helper()
	client := serve(t)
	study := gallery.Exhibit{Name: "searched", Settings: settings + `, "objective": {"metric": "catch"}, "strategy": {"initial_size": 8, "repeatable": true}`, Rounds: 30,
		Simulate: func(cell gallery.Values, _ *rand.Rand) gallery.Values { return simulate(cell["F"], cell["model"]) }}.Play(t, client)
	return page(t, client, study), result(t, client, study)
}

const (
	fourLevels = `{"name": "F", "values": [1, 2, 3, 4]}`
	twoModels  = `"parameters": [` + fourLevels + `, {"name": "model", "labels": ["calm", "erratic"]}], `
	riskLimit  = `"constraints": [{"metric": "risk", "max": 0.05}]`
)

func TestNoValueIsRoundedAcrossAnyLimit(t *testing.T) {
	t.Parallel()
	p, _ := searched(t, `"parameters": [`+fourLevels+`], `+riskLimit+`, "trade_off": {"metric": "iav", "limits": [0.1, 0.2]}`, func(f, _ float64) gallery.Values {
		return gallery.Values{"catch": f, "iav": []float64{0.09, 0.100038, 0.15, 0.3}[int(f)-1], "risk": []float64{0.01, 0.0400002, 0.045, 0.07}[int(f)-1]}
	})
	p.first(t, "#trade-off tbody").says(t, "0.04")
	row := p.first(t, "#runners-up table").records()[1]
	if row["iav"].text() != "0.10004" || row["risk"].text() != "0.0400002" {
		t.Errorf("the runner-up has iav %s and risk %s", row["iav"].text(), row["risk"].text())
	}
}

func TestTheNearestValueToATargetIsRounded(t *testing.T) {
	t.Parallel()
	p, _ := searched(t, `"parameters": [`+fourLevels+`], "constraints": [{"metric": "risk", "equals": 0.1}]`, func(f, _ float64) gallery.Values {
		return gallery.Values{"catch": f, "risk": (f + 2) / 48}
	})
	if got := p.first(t, "#tuning table").records()[0]["risk"].text(); got != "0.104" {
		t.Errorf("the nearest cell has risk %s", got)
	}
}

func TestAModelOverTheLimitIsCalledUnsafe(t *testing.T) {
	t.Parallel()
	p, _ := searched(t, twoModels+riskLimit+`, "across": {"parameter": "model", "safe": "SAFE_ON_AVERAGE"}, "trade_off": {"limits": [0.05, 0.1]}`, func(f, model float64) gallery.Values {
		return gallery.Values{"catch": f, "risk": f * (0.01 + 0.02*model)}
	})
	p.first(t, "#answer").says(t, "safe on average, but unsafe under the model erratic, with risk 0.06")
	p.first(t, "#frontier table").records()[0]["Binding model"].says(t, "erratic", "unsafe")
}

func TestNoModelBindsIfAllLeaveTheSameRoom(t *testing.T) {
	t.Parallel()
	const limits = `"constraints": [{"metric": "risk", "max": 0.05}, {"metric": "iav", "max": 10}], "trade_off": {"limits": [0.05, 0.1]}`
	p, r := searched(t, twoModels+limits+`, "across": {"parameter": "model"}`, func(f, model float64) gallery.Values {
		return gallery.Values{"catch": f + model, "risk": 0.024 * f, "iav": 0.2 - 0.1*model}
	})
	p.first(t, "#answer").says(t, "No model binds")
	p.first(t, "#frontier table").records()[0]["Binding model"].says(t, "none")
	if r.GetBest().GetBindingModel() != "" || r.GetAnswers()[1].GetBest().GetBindingModel() != "" {
		t.Errorf("the result is %v", r)
	}
}

func TestWhatNeverWorkedIsNeitherSafeNorUnsafe(t *testing.T) {
	t.Parallel()
	client, study := play(t, "variant-never-worked")
	section := page(t, client, study).first(t, "#variants")
	if row := section.first(t, "table").records()[1]; row["State"].text() != "not known" || row["Chance of a better cell"].text() != "not known" {
		t.Errorf("the state is %q, and the chance %q", row["State"].text(), row["Chance of a better cell"].text())
	}
	if alt := section.all(".panels svg")[1].attribute("aria-label"); strings.Contains(alt, "ranges from") {
		t.Errorf("its map has values: %s", alt)
	}
	p := page(t, client, gallery.Named(t, "model-never-worked").Play(t, client))
	if slip := regexp.MustCompile(`.{0,80}(nother limit|No simulated cell is safe|under 0\.1%).{0,80}`).FindString(p.first(t, "main").text()); slip != "" {
		t.Errorf("the page says %q", slip)
	}
}

func TestWhereRunsFailNothingIsPredicted(t *testing.T) {
	t.Parallel()
	p, r := searched(t, `"name": "it's $HOME", "parameters": [{"name": "F", "min": 0.05, "max": 0.5, "step": 0.01}], `+riskLimit, func(f, _ float64) gallery.Values {
		if f > 0.155 {
			return nil
		}
		return gallery.Values{"catch": 1000 * f * (0.9 - f), "risk": 3 * math.Pow(f, 4)}
	})
	shown := map[string]int32{}
	for _, row := range p.first(t, "#grid table").records() {
		if row["F"].number(t) > 0.155 {
			shown[row["catch"].text()]++
		}
	}
	if want := map[string]int32{"failed": r.GetFailedCount(), "?": r.GetUnexploredCount()}; !maps.Equal(shown, want) {
		t.Errorf("beyond the edge the grid has %v, want %v", shown, want)
	}
	p.first(t, "#slices").says(t, "unexplored, since runs fail there")
	p.first(t, "#answer").says(t, "still rising", "The last error was “the assessment <b>did not converge</b>”")
	p.first(t, "#simulations pre").says(t, `leadline withdraw 'it'\''s $HOME' --failed`)
}
