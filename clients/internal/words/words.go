// Package words writes numbers, cells and enum values as people do.
package words

import (
	"math"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// The server's limits: the characters of a name, and the metrics of an observation.
const (
	MaxNameLength = 128
	MaxMetrics    = 200
)

// Decimal writes a number exactly and without an exponent, which every program can read.
func Decimal(x float64) string {
	if x == 0 {
		return "0" // never -0
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Short writes a number to six significant digits, or to the unit if it is larger.
func Short(x float64) string {
	if size := math.Abs(x); size >= 1e5 && size < 1e15 {
		return Decimal(math.Round(x))
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// Rounded writes a number to some significant digits, or to the unit if that keeps more.
func Rounded(x float64, digits int) string { return Decimal(round(x, digits)) }

// Count writes "1 cell" or "2 cells".
func Count[N int | int32](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(int(n)) + " " + noun
}

// ParameterNames returns the names of a study's parameters, in its order.
func ParameterNames(study *leadlinev1.Study) []string {
	names := make([]string, len(study.GetParameters()))
	for i, parameter := range study.GetParameters() {
		names[i] = parameter.GetName()
	}
	return names
}

// Enum writes PRESET_CLASSIC as "classic" and STATE_BUDGET_SPENT as "budget spent".
func Enum(value protoreflect.Enum) string {
	return EnumNumber(value.Descriptor(), value.Number())
}

// EnumNumber is [Enum] for a value that is known by its number.
func EnumNumber(enum protoreflect.EnumDescriptor, number protoreflect.EnumNumber) string {
	value := enum.Values().ByNumber(number)
	if value == nil {
		return strconv.Itoa(int(number))
	}
	prefix := strings.TrimSuffix(string(enum.Values().Get(0).Name()), "UNSPECIFIED")
	return strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(string(value.Name()), prefix), "_", " "))
}
