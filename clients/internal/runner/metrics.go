package runner

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// standardErrorsKey names an object that holds the standard errors of the metrics beside it.
const standardErrorsKey = "standard_errors"

// parseMetrics takes the numbers of a row as metrics; what is not a number is ignored unless it is
// needed. Standard errors stand under "standard_errors", or beside a needed metric as in a table.
func parseMetrics(found row, needed []string) drive.Outcome {
	outcome := drive.Outcome{Metrics: map[string]float64{}, StandardErrors: map[string]float64{}}
	// Where there are more than an observation keeps, the nested ones go first.
	names := slices.SortedFunc(maps.Keys(found), func(a, b string) int {
		return cmp.Or(strings.Count(a, ".")-strings.Count(b, "."), strings.Compare(a, b))
	})
	declared := map[string]float64{}
	for _, name := range names {
		value, ok := number(found[name])
		before, after, isError := strings.Cut("."+name, "."+standardErrorsKey+".")
		metric, suffixed := strings.CutSuffix(name, table.StandardErrorSuffix)
		switch {
		case !ok && slices.Contains(needed, name):
			text, _ := json.Marshal(found[name]) // it holds only what JSON can
			return drive.Outcome{Err: fmt.Errorf("the metric %q is %.60s, which is not one number", name, text)}
		case !ok:
		case slices.Contains(needed, name):
			outcome.Metrics[name] = value
		case isError:
			declared[(before + "." + after)[1:]] = value
		case suffixed && slices.Contains(needed, metric):
			outcome.StandardErrors[metric] = value
		case len(outcome.Metrics) < words.MaxMetrics || !strings.Contains(name, "."):
			outcome.Metrics[name] = value
		}
	}
	maps.Copy(outcome.StandardErrors, declared)
	return outcome
}

// same reports whether two rows agree in a field.
func same(a, b row, name string) bool {
	return a.has(name) == b.has(name) && describe(a[name]) == describe(b[name])
}

// describe writes a field so that equal values have one text, however they were printed.
func describe(field any) string {
	if list, ok := field.([]any); ok && len(list) == 1 {
		return describe(list[0])
	}
	if _, isTruth := field.(bool); !isTruth {
		if value, ok := number(field); ok {
			field = value
		}
	}
	return fmt.Sprint(field)
}

// number reads a value that can only mean one number. Missing values are NaN.
func number(field any) (float64, bool) {
	switch field := field.(type) {
	case nil:
		return math.NaN(), true
	case bool:
		if field {
			return 1, true
		}
		return 0, true
	case json.Number:
		return number(string(field))
	case string:
		text := strings.TrimSpace(field)
		if word := strings.ToLower(strings.TrimLeft(text, "+-")); word == "na" || word == "nan" {
			return math.NaN(), true
		}
		value, err := strconv.ParseFloat(text, 64)
		return value, err == nil || errors.Is(err, strconv.ErrRange)
	case []any: // R has no scalars
		if len(field) == 1 {
			return number(field[0])
		}
	}
	return 0, false
}
