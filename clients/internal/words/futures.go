package words

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// MaxSeries is the server's limit on the series of one run.
const MaxSeries = 100

// ByFuture reports whether a study's simulator gives series, and not metrics.
func ByFuture(study *leadlinev1.Study) bool { return len(study.GetStatistics()) > 0 }

// formulaWord matches a number, or a name with any bracket that makes it a function.
var formulaWord = regexp.MustCompile("[\\d.][\\w.]*|`([^`]+)`|([\\pL_][\\pL\\pM\\d_.]*)(\\s*\\()?")

// NeededSeries returns the series that a study's formulas name. Readers keep these first, and in this
// spelling; whether a run has all that the formulas need is for the server to say.
func NeededSeries(study *leadlinev1.Study) []string {
	others := append(ParameterNames(study), "", "iter", "year")
	var names []string
	for _, statistic := range slices.Sorted(maps.Keys(study.GetStatistics())) {
		for _, word := range formulaWord.FindAllStringSubmatch(study.GetStatistics()[statistic], -1) {
			if name := word[1] + word[2]; word[3] == "" && !slices.Contains(others, name) && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Futures writes "future 3" or "futures 26 to 50".
func Futures[N int | int32](first, count N) string {
	if count == 1 {
		return fmt.Sprint("future ", first)
	}
	return fmt.Sprintf("futures %d to %d", first, first+count-1)
}

// Ranges writes rising whole numbers as "1 to 25 and 30".
func Ranges(numbers []int32) string {
	var parts []string
	for start, i := 0, 1; i <= len(numbers); i++ {
		if i < len(numbers) && numbers[i] == numbers[i-1]+1 {
			continue
		}
		text := Futures(numbers[start], int32(i-start))
		_, text, _ = strings.Cut(text, " ")
		parts, start = append(parts, text), i
	}
	return List(parts, 5)
}
