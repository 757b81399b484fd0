package formula

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

// recorded has what testdata/values.R wrote.
type recorded struct {
	Series              map[string]Table
	Values              map[string]float64
	Risk2, NoRisk, Mean [2]float64
}

func fromR(t testing.TB) (recorded, Data) {
	t.Helper()
	var r recorded
	text, err := os.ReadFile("testdata/values.json")
	if err := errors.Join(err, json.Unmarshal(text, &r)); err != nil {
		t.Fatal(err)
	}
	for i, v := range r.Series["holes"].Values {
		if v < 0 {
			r.Series["holes"].Values[i] = math.NaN()
		}
	}
	return r, Data{Futures: len(r.Series["Blim"].Values), Series: r.Series, Parameters: map[string]float64{"Ftarget": 0.31}}
}

func compile(text string, d Data) (*Program, error) {
	f, err := Parse(text, map[string]bool{"Ftarget": true, "rule": false})
	if err != nil {
		return nil, err
	}
	layout := Layout{}
	for name, t := range d.Series {
		layout[name] = t.Years
	}
	return f.Bind(layout)
}

func program(t *testing.T, text string, d Data) *Program {
	t.Helper()
	p, err := compile(text, d)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return p
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*math.Abs(b) }

func TestFormulasAgreeWithR(t *testing.T) {
	r, d := fromR(t)
	for text, want := range r.Values {
		p := program(t, text, d)
		read := Data{Futures: d.Futures, Series: map[string]Table{}, Parameters: d.Parameters}
		for name, years := range Reads(p) {
			read.Series[name] = Table{years, make([]float64, d.Futures*max(len(years), 1))}
			d.Series[name].CopyYears(read.Series[name].Values, years)
		}
		if got, alone := p.Value(d), p.Value(read); !near(got, want, 1e-12) || alone != got {
			t.Errorf("%s is %v, and %v from only the years that it reads; R gives %v", text, got, alone, want)
		}
	}
}

func TestWrongFormulasAreToldWhereAndHowToMend(t *testing.T) {
	_, d := fromR(t)
	for _, c := range []struct {
		text  string
		place int
		cure  string
	}{
		{"", 1, "add a series, a number or a function"},
		{"medain(catch)", 1, "write one of abs, change, log, max, mean, median"},
		{"median(catch", 13, "add ) to close median( at character 1"},
		{"mean(ssb))", 10, "the end of the formula"},
		{"ssb < 100", 1, "put it inside mean()"},
		{"mean(ssb < 100, iter)", 1, "a value for each year"},
		{"max(ssb < 100, year)", 1, "a value for each future"},
		{"mean(mean(ssb, iter), iter)", 23, "leave out iter"},
		{"mean(ssb, years)", 11, "iter or year"},
		{"mean(year)", 6, "last argument"},
		{"quantile(ssb)", 13, "write quantile(ssb, 0.05)"},
		{"quantile(ssb, 5)", 15, "from 0 to 1"},
		{"mean(ssb < 1 & f > 2)", 14, "write && for and"},
		{"mean(ssb == 1)", 10, "compare with <"},
		{"mean(1 < ssb < 2)", 14, "a < b && b < c"},
		{"mean(ssb[2035:2030])", 10, "write [2030:2035]"},
		{"mean(ssb[2030.5])", 10, "a whole number"},
		{"mean(ssb)[2030]", 10, "put the years after a series"},
		{"mean(change(catch[2031]))", 6, "with the years outside"},
		{"mean(ssb < 1e999)", 12, "not a usable number"},
		{"mean(ssb * rule)", 12, "has labels"},
		{"mean(größe < 1, 年)", 17, "iter or year"},
		{strings.Repeat("(", 2000), 1001, "at most 1000 characters"},
		{"mean(SSB)", 6, `the series found are ["Blim" "catch" "f" "holes" "ssb"], and the nearest is "ssb"`},
		{"mean(ssb[2029:2035])", 6, "ssb has no year 2029; the years found are 2030 to 2035"},
		{"mean(change(catch)[2030])", 6, "change(catch) has no year 2030; the years found are 2031 to 2035"},
		{"mean(change(Blim))", 6, "two years or more"},
		{"mean(ssb[2031:2035] / ssb[2030:2034])", 6, "choose the same years"},
	} {
		_, err := compile(c.text, d)
		if e, ok := errors.AsType[*Error](err); !ok || e.Place != c.place || !strings.Contains(e.Reason, c.cure) {
			t.Errorf("%.40s: got %v, want %q at character %d", c.text, err, c.cure, c.place)
		}
	}
}

func TestQuantilesAgreeWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func(i int) float64{
		"random": func(int) float64 { return rng.NormFloat64() }, "sorted": func(i int) float64 { return float64(i) },
		"tied": func(int) float64 { return float64(rng.IntN(3)) }, "equal": func(int) float64 { return 7 },
		"periodic": func(i int) float64 { return float64(i % 10) }, "infinite": func(int) float64 { return 1 / float64(rng.IntN(3)) },
	} {
		for _, n := range []int{1, 2, 3, 10, 2048, 7919, 10_000} {
			values := make([]float64, n)
			for i := range values {
				values[i] = draw(i)
			}
			sorted, before := slices.Sorted(slices.Values(values)), slices.Clone(values)
			for _, p := range []float64{0, 0.001, 0.05, 1.0 / 3, 0.5, 0.95, 1} {
				whole, part := math.Modf(p * float64(n-1))
				want := sorted[int(whole)]
				if part > 0 && sorted[int(whole)+1] != want {
					want = (1-part)*want + part*sorted[int(whole)+1]
				}
				if got := quantile(values, make([]float64, n), p); got != want || !slices.Equal(values, before) {
					t.Errorf("quantile %v of %d %s values is %v, want %v with the values unchanged", p, n, name, got, want)
				}
			}
		}
	}
}

func TestIntervalsAgreeWithR(t *testing.T) {
	r, d := fromR(t)
	for text, want := range map[string][2]float64{
		"mean(max(ssb < Blim, year))":             r.Risk2,
		"100 - 100 * mean(max(ssb < Blim, year))": {100 - 100*r.Risk2[1], 100 - 100*r.Risk2[0]},
		"mean(ssb < 1)":                           r.NoRisk,
		"max(mean(ssb < 1, iter))":                r.NoRisk,
		"mean(catch)":                             r.Mean,
		"mean(mean(catch, iter))":                 r.Mean,
		"2 * Ftarget":                             {0.62, 0.62},
	} {
		law := program(t, text, d).Law(d)
		if !near(law(0.025), want[0], 1e-6) || !near(law(0.975), want[1], 1e-6) || want[0] < want[1] && !near(law.Below(want[1]), 0.975, 1e-5) {
			t.Errorf("%s lies from %v to %v, with a confidence of %v under the end; R gives %v", text, law(0.025), law(0.975), law.Below(want[1]), want)
		}
	}
}

func TestComparisonsHaveEveryYear(t *testing.T) {
	_, d := fromR(t)
	all := program(t, "mean(Blim > ssb[2033:2035] && f[2034] >= Ftarget && catch < 50)", d).Comparisons(d)
	if len(all) != 4 || all[0].Series != "" || !slices.Equal(all[0].Years, []int{2033, 2034, 2035}) {
		t.Fatalf("got %+v, want the whole event and its three parts", all)
	}
	c, share, level := all[1], program(t, "mean(ssb[2030] < Blim)", d).Value(d), program(t, "median(Blim)", d).Value(d)
	if c.Text != "Blim > ssb[2033:2035]" || c.Series != "ssb" || !c.Below || len(c.Years) != 6 || len(c.Judged) != 3 || c.Shares[0] != share || c.Levels[5] != level {
		t.Errorf("got %+v, want a share of %v in 2030 and a level of %v", c, share, level)
	}
	if c := all[2]; c.Series != "f" || c.Below || !slices.Equal(c.Judged, []int{2034}) || c.Levels[0] != 0.31 {
		t.Errorf("got %+v", c)
	}
}

// FuzzFormula checks that any text is refused at one of its places, or can be evaluated.
func FuzzFormula(f *testing.F) {
	r, d := fromR(f)
	for text := range r.Values {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := compile(text, d)
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.Place < 1 || e.Place > len([]rune(text))+1 {
				t.Fatalf("%q: %v", text, err)
			}
			return
		}
		for _, part := range []Data{d, d.Part(0, 1)} {
			value, law := p.Value(part), p.Law(part)
			if again := p.Value(part); math.Float64bits(again) != math.Float64bits(value) {
				t.Fatalf("%q gave %v, and then %v", text, value, again)
			}
			if lower, upper := law(0.025), law(0.975); lower > upper {
				t.Fatalf("%q lies from %v to %v", text, lower, upper)
			}
			p.Comparisons(part)
		}
	})
}
