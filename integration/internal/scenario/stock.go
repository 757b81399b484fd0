package scenario

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// arguments are what a simulator was called with, as the text that it made of each.
type arguments map[string]string

// parseArguments reads pairs such as x=5, with tabs between them.
func parseArguments(line string) arguments {
	given := arguments{}
	for pair := range strings.SplitSeq(line, "\t") {
		name, value, _ := strings.Cut(pair, "=")
		given[name] = value
	}
	return given
}

func (a arguments) number(name string) float64 {
	value, _ := strconv.ParseFloat(a[name], 64)
	return value
}

// at reports whether the arguments include those of a cell.
func (a arguments) at(cell string) bool {
	return !slices.ContainsFunc(strings.Fields(cell), func(pair string) bool {
		name, text, _ := strings.Cut(pair, "=")
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			return a[name] == "" || a.number(name) != value
		}
		return a[name] != text
	})
}

// fault says what is wrong with the arguments, if anything.
func (a arguments) fault(study *leadlinev1.Study) error {
	whole := []string{"seed"}
	if study.GetIterations() != nil {
		whole = append(whole, "iterations")
	}
	for _, p := range study.GetParameters() {
		value, given := a[p.GetName()]
		if !given || len(p.GetLabels()) > 0 && !slices.Contains(p.GetLabels(), value) {
			return fmt.Errorf("%s is %q", p.GetName(), value)
		}
		if p.GetInteger() {
			whole = append(whole, p.GetName())
		}
	}
	for _, name := range whole {
		if _, err := strconv.Atoi(a[name]); err != nil {
			return fmt.Errorf("%s is no integer: %w", name, err)
		}
	}
	return nil
}

// stock is best at x = 7, under the rule TRUE and at a gain of 1. The poor model is riskier, and a
// short run errs a little.
func stock(a arguments) map[string]any {
	x := a.number("x")
	catch, risk := 100-(x-7)*(x-7), x/100
	if a["rule"] == "TRUE" {
		catch += 10
	}
	if a["gain"] != "" {
		catch -= math.Abs(math.Log10(a.number("gain")))
	}
	if a["model"] == "poor" {
		catch, risk = catch/2, risk*1.2
	}
	if n := a.number("iterations"); n > 0 {
		catch += math.Sin(x) * math.Sqrt(1/n-1e-3)
	}
	return map[string]any{"catch": catch, "risk": risk, "iav": x / 10}
}

type place interface {
	GetParameters() map[string]float64
	GetLabels() map[string]string
}

// cellText writes a cell as the scenarios do.
func cellText(study *leadlinev1.Study, cell place) string {
	var pairs []string
	for _, p := range study.GetParameters() {
		if value, ok := cell.GetParameters()[p.GetName()]; ok {
			pairs = append(pairs, fmt.Sprint(p.GetName(), "=", value))
		} else if label, ok := cell.GetLabels()[p.GetName()]; ok {
			pairs = append(pairs, p.GetName()+"="+label)
		}
	}
	return strings.Join(pairs, " ")
}
