package diagnose

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

// FreshUnsafe is for an answer that its fresh futures show to be unsafe.
func FreshUnsafe(rule, breaches string) Warning {
	return Warning{"fresh_futures_unsafe", fmt.Sprintf(
		"On fresh futures, %s breaks a limit by more than chance allows: %s. The futures that chose it flattered it. Give the limit a confidence, or raise iterations.full.",
		rule, breaches)}
}

// SeriesWarnings returns what a reader must know about the series behind the statistics.
func SeriesWarnings(f summarize.Findings) []Warning {
	var w warnings
	counts := func(of map[string]int, format string) string {
		return strings.Join(list.Map(slices.Sorted(maps.Keys(of)), func(name string) string { return fmt.Sprintf(format, of[name], name) }), ", ")
	}
	w.addIf(len(f.Missing) > 0, "missing_values",
		"Some values are missing, and the statistics leave them out: %s. If they are missing where the stock has collapsed, the rules look safer than they are.",
		counts(f.Missing, "%d of %s"))
	w.addIf(len(f.Undefined) > 0, "undefined_statistic",
		"Some cells count as failed, because a statistic is not a finite number there: %s. Look for missing values, a division by 0 or the log of 0.",
		counts(f.Undefined, "%[2]s (cells affected: %[1]d)"))
	w.addIf(len(f.Uneven) > 0, "years_differ",
		"The years of %s differ from block to block, so the statistics use only those that all blocks have. Name the years in the formulas, or withdraw the blocks that lack some of those.",
		strings.Join(f.Uneven, " and "))
	w.addIf(f.Unshared, "futures_not_shared",
		"The cells do not seem to meet the same futures, so the search needs many more of them. It is cheaper if the simulator takes its random numbers from the candidate's seed, or from the numbers of its futures.")
	return w
}
