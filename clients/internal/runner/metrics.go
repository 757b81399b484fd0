package runner

import (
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
)

// parseMetrics takes the numbers of an object as metrics; what is not a number is ignored unless it
// is needed. Standard errors stand under "standard_errors", or beside a needed metric as in a table.
func parseMetrics(found object, needed []string) drive.Outcome {
	outcome := drive.Outcome{Metrics: map[string]float64{}, StandardErrors: map[string]float64{}}
	fields := flatten(found)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		value, ok := number(fields[name])
		switch {
		case ok:
			outcome.Metrics[name] = value
		case slices.Contains(needed, name):
			text, _ := json.Marshal(fields[name]) // it was decoded from JSON
			return drive.Outcome{Err: fmt.Errorf("the metric %q is %.60s, which is not one number", name, text)}
		}
	}
	for _, name := range needed {
		key := name + table.StandardErrorSuffix
		if value, ok := outcome.Metrics[key]; ok && !slices.Contains(needed, key) {
			outcome.StandardErrors[name] = value
			delete(outcome.Metrics, key)
		}
	}
	standardErrors, _ := found["standard_errors"].(object)
	for name, field := range standardErrors {
		if value, ok := number(field); ok {
			outcome.StandardErrors[name] = value
		}
	}
	return outcome
}

// flatten lifts the fields under "metrics", so that an object may have the form of an observation.
func flatten(found object) object {
	nested, ok := found["metrics"].(object)
	if !ok {
		return found
	}
	fields := maps.Clone(found)
	maps.Copy(fields, nested)
	return fields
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
