package fishery

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)
}

func TestUnfishedStockAndSteepnessAreAsStated(t *testing.T) {
	stock := Gadoid()
	p := newPopulation(stock)
	if spawning, _ := p.biomass(p.equilibrium(0)); !near(spawning, stock.Unfished, 1e-12) {
		t.Errorf("the unfished biomass is %v, want %v", spawning, stock.Unfished)
	}
	if got := p.recruits(stock.Unfished/5) / p.recruits(stock.Unfished); !near(got, stock.Steepness, 1e-12) {
		t.Errorf("the steepness is %v, want %v", got, stock.Steepness)
	}
}

func TestWithoutNoiseTheCatchIsTheEquilibriumYield(t *testing.T) {
	stock := Gadoid()
	stock.Recruitment, stock.Assessment = Noise{}, Noise{}
	p, rate := newPopulation(stock), harvestRate(stock.PastF)
	spawning, exploitable := p.biomass(p.equilibrium(rate))
	for blim, risk := range map[float64]float64{spawning * 0.99: 0, spawning * 1.01: 1} {
		stock.Blim = blim
		got := New(stock, 1).Simulate(Rule{Ftarget: stock.PastF})
		if !near(got.Catch, rate*exploitable, 1e-9) || got.Risk != risk || got.MeanRisk != risk || got.Variability > 1e-9 {
			t.Errorf("Blim %v: got %+v, want catch %v and risk %v", blim, got, rate*exploitable, risk)
		}
	}
}

func TestNoiseHasTheStatedMoments(t *testing.T) {
	noise, random := Noise{SD: 0.5, Autocorrelation: 0.6}, rand.New(rand.NewPCG(1, 2))
	var factors, logs, nextLogs []float64
	for range 1000 {
		series := noise.series(random)
		for year := range years - 1 {
			factors = append(factors, series[year])
			logs, nextLogs = append(logs, math.Log(series[year])), append(nextLogs, math.Log(series[year+1]))
		}
	}
	mean, sd, correlation := stat.Mean(factors, nil), stat.StdDev(logs, nil), stat.Correlation(logs, nextLogs, nil)
	if !near(mean, 1, 0.03) || !near(sd, 0.5, 0.03) || !near(correlation, 0.6, 0.03) {
		t.Errorf("mean %v, SD %v, autocorrelation %v; want 1, 0.5, 0.6", mean, sd, correlation)
	}
}

func TestRuleSlopesFromBtriggerToBlower(t *testing.T) {
	rule := Rule{Ftarget: 0.5, Btrigger: 200, Fmin: 0.1, Blower: 100}
	for spawning, want := range map[float64]float64{50: 0.1, 100: 0.1, 150: 0.3, 200: 0.5, 900: 0.5} {
		if got := rule.fishingMortality(spawning); !near(got, want, 1e-12) {
			t.Errorf("F at %v is %v, want %v", spawning, got, want)
		}
	}
}

func TestCapOnChangeIsSuspendedBelowBtrigger(t *testing.T) {
	rule := Rule{Ftarget: 0.5, Btrigger: 200, MaxChange: 0.2}
	got := []float64{rule.tac(300, 1e6, 100), rule.tac(300, 1, 100), rule.tac(100, 1, 100)}
	if want := []float64{120, 80, harvestRate(0.25)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFishingHarderIsRiskierAndEndsInLessCatch(t *testing.T) {
	e := New(Gadoid(), 1)
	light, moderate, heavy := e.Simulate(Rule{Ftarget: 0.05}), e.Simulate(Rule{Ftarget: 0.25}), e.Simulate(Rule{Ftarget: 1})
	if light.Risk >= moderate.Risk || moderate.Risk >= heavy.Risk || moderate.Catch <= max(light.Catch, heavy.Catch) {
		t.Errorf("light %+v, moderate %+v, heavy %+v", light, moderate, heavy)
	}
}

func TestTheSeedDecidesTheOutcome(t *testing.T) {
	rule := Rule{Ftarget: 0.3, Btrigger: 150_000}
	first, again, other := New(Gadoid(), 1).Simulate(rule), New(Gadoid(), 1).Simulate(rule), New(Gadoid(), 2).Simulate(rule)
	if first != again || first == other {
		t.Errorf("seed 1 gave %+v and %+v, seed 2 gave %+v", first, again, other)
	}
}

func TestAShortRunMeetsTheFirstFuturesOfAFullOne(t *testing.T) {
	rule, full := Rule{Ftarget: 0.3, Btrigger: 150_000}, Draw(Gadoid(), 1, 200)
	cut, short := full.Block(1, 50).Simulate(rule), Draw(Gadoid(), 1, 50).Simulate(rule)
	if whole := full.Simulate(rule); cut != short || cut == whole {
		t.Errorf("the first 50 futures gave %+v, 50 drawn alone %+v, and all 200 %+v", cut, short, whole)
	}
}

func TestTheOtherModelsAreRiskier(t *testing.T) {
	var risks []float64
	for _, model := range Models() {
		risks = append(risks, New(model.Stock, 1).Simulate(Rule{Ftarget: 0.28, Btrigger: 200_000}).Risk)
	}
	if len(risks) != 3 || risks[0] > 0.05 || min(risks[1], risks[2]) <= 0.05 {
		t.Errorf("the risks are %v, want only the baseline's within 5%%", risks)
	}
}

func TestACapSteadiesTheCatchAndACutoffLowersTheRisk(t *testing.T) {
	e, outcomes := New(Gadoid(), 1), map[string]Outcome{}
	for _, v := range Variants() {
		outcomes[v.Name] = e.Simulate(v.Rule(0.3, 180_000))
	}
	plain := outcomes["plain"]
	if outcomes["capped"].Variability >= plain.Variability || outcomes["cutoff"].Risk >= plain.Risk || plain.MeanRisk >= plain.Risk {
		t.Errorf("got %+v", outcomes)
	}
}

func BenchmarkSimulate(b *testing.B) {
	e := New(Gadoid(), 1)
	for b.Loop() {
		e.Simulate(Rule{Ftarget: 0.3, Btrigger: 150_000})
	}
}
