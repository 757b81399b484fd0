package number

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestText(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Significant(4, 54596.5).Text(54596.7), "54,597"},
		{Significant(4, 1000).Text(2025), "2025"},
		{Significant(3, 0.05).Text(0.04872), "0.0487"},
		{Significant(3, 0.05).Text(-1e-9), "0.0000"},
		{Significant(4, -268.788).Text(-268.788), "−268.8"},
		{Significant(3, 1e-153).Text(1.2345e-153), "1.23e-153"},
		{Significant(3, 1).Text(3e300), "3e+300"},
		{Significant(3, 1).Text(math.Inf(-1)), "−∞"},
		{ToStep(0.05, 0.5).Text(0.30000000000000004), "0.30"},
		{ToStep(20000, 210000).Text(120000), "120,000"},
		{Significant(3, 0.05).Trimmed([]float64{0.04, 0.047}).Text(0.04), "0.040"},
		{Significant(3, 0.05).Trimmed([]float64{0.04, 0.04712}).Text(0.04), "0.0400"},
		{Significant(4, 120).Trimmed([]float64{100, 120}).Text(120), "120"},
		{Exact(1234567.25), "1,234,567.25"},
		{Roughly(1343652), "1,300,000"},
		{Count(1, "cell"), "1 cell"},
		{Count(1_000_000, "cell"), "1,000,000 cells"},
		{Chance(0), "under\u00a00.1%"},
		{Chance(0.004), "0.4%"},
		{Chance(0.0096), "1%"},
		{Chance(0.34), "34%"},
		{Chance(0.996), "99.6%"},
		{Chance(1), "over\u00a099.9%"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestEnoughDigitsTellAnyTwoNumbersApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, typical := rapid.Float64().Draw(t, "a"), rapid.Float64().Draw(t, "typical")
		b := math.Nextafter(a, math.Inf(1))
		f := Significant(3, typical).Until(func(f Format) bool { return f.Round(a) != f.Round(b) })
		if f.Text(a) == f.Text(b) {
			t.Fatalf("%v and %v are both written %s", a, b, f.Text(a))
		}
	})
}

func TestRoundNumbers(t *testing.T) {
	for _, c := range []struct{ got, want float64 }{
		{RoundStep(0.013), 0.02},
		{RoundStep(1000), 1000},
		{RoundStep(7), 10},
		{Roundest(51234, 52900), 52000},
		{Roundest(-3, 8), 0},
		{Roundest(0.123, 0.123), 0.123},
	} {
		if c.got != c.want {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}

func TestPlainNumbersCanBePasted(t *testing.T) {
	for _, c := range [][2]string{
		{Unrounded(170000), "170000"}, {Unrounded(1e12), "1000000000000"}, {Unrounded(0.00001), "0.00001"},
		{Unrounded(1e-153), "1e-153"}, {Unrounded(math.Copysign(0, -1)), "0"},
		{Rounded(54596.512, 6), "54596.5"}, {Rounded(12345678.9, 6), "12345679"}, {Rounded(0.30000000000000004, 6), "0.3"},
		{Rounded(math.MaxFloat64, 4), "1.7976931348623157e+308"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestAnEstimateHasTheDigitsThatItsIntervalSupports(t *testing.T) {
	catch, risk := Significant(4, 54596), Significant(3, 0.05)
	for _, c := range []struct {
		format          Format
		v, lower, upper float64
		want            string
	}{
		{catch, 48317.4, 43500, 53700, "48,000"},
		{catch, 54317.4, 54000, 54600, "54,300"},
		{catch, 54317.4, 54316, 54319, "54,317"},
		{catch, 54317.4, 54317.4, 54317.4, "54,317"},
		{catch, -54317.4, -54600, -54000, "−54,300"},
		{catch, 54317.4, 0, math.Inf(1), "50,000"},
		{catch, 0, -math.MaxFloat64, math.MaxFloat64, "0"},
		{risk, 0.0312, 0.02, 0.045, "0.031"},
		{risk, 0.00312, 0.0001, 0.9, "0.003"},
		{risk, 1e-9, 1e-12, 1e-7, "0.0000"},
		{Significant(4, 5e-153), 5.4321e-153, 5e-153, 6e-153, "5.4e-153"},
	} {
		if got := c.format.Within(c.v, c.lower, c.upper).Text(c.v); got != c.want {
			t.Errorf("%v, from %v to %v: got %q, want %q", c.v, c.lower, c.upper, got, c.want)
		}
	}
}
