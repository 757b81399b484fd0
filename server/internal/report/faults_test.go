package report_test

import (
	"math/rand/v2"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

// whole returns the page and the result of a study with one parameter, F, whose first round has every cell.
func whole(t *testing.T, settings string, simulate func(f, model float64) gallery.Values) (element, *pb.Result) {
	t.Helper()
	client := serve(t)
	study := gallery.Exhibit{Name: "told", Settings: settings + `, "objective": {"metric": "catch"}, "strategy": {"initial_size": 8, "repeatable": true}`, Rounds: 30,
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
	p, _ := whole(t, `"parameters": [`+fourLevels+`], `+riskLimit+`, "trade_off": {"metric": "iav", "limits": [0.1, 0.2]}`, func(f, _ float64) gallery.Values {
		return gallery.Values{"catch": f, "iav": []float64{0.09, 0.100038, 0.15, 0.3}[int(f)-1], "risk": []float64{0.01, 0.0400002, 0.045, 0.07}[int(f)-1]}
	})
	p.first(t, "#trade-off tbody").says(t, "0.04")
	row := p.first(t, "#runners-up table").records()[1]
	if row["iav"].text() != "0.10004" || row["risk"].text() != "0.0400002" {
		t.Errorf("the runner-up has iav %s and risk %s", row["iav"].text(), row["risk"].text())
	}
}

func TestAModelOverTheLimitIsCalledUnsafe(t *testing.T) {
	t.Parallel()
	p, _ := whole(t, twoModels+riskLimit+`, "across": {"parameter": "model", "safe": "SAFE_ON_AVERAGE"}, "trade_off": {"limits": [0.05, 0.1]}`, func(f, model float64) gallery.Values {
		return gallery.Values{"catch": f, "risk": f * (0.01 + 0.02*model)}
	})
	p.first(t, "#answer").says(t, "safe on average, but unsafe under the model erratic, with risk 0.06")
	p.first(t, "#frontier table").records()[0]["Binding model"].says(t, "erratic", "unsafe")
}

func TestNoModelBindsIfAllLeaveTheSameRoom(t *testing.T) {
	t.Parallel()
	const limits = `"constraints": [{"metric": "risk", "max": 0.05}, {"metric": "iav", "max": 10}], "trade_off": {"limits": [0.05, 0.1]}`
	p, r := whole(t, twoModels+limits+`, "across": {"parameter": "model"}`, func(f, model float64) gallery.Values {
		return gallery.Values{"catch": f + model, "risk": 0.024 * f, "iav": 0.2 - 0.1*model}
	})
	p.first(t, "#answer").says(t, "No model binds")
	p.first(t, "#frontier table").records()[0]["Binding model"].says(t, "none")
	if r.GetBest().GetBindingModel() != "" || r.GetAnswers()[1].GetBest().GetBindingModel() != "" {
		t.Errorf("the result is %v", r)
	}
}
