package cluster

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// A short run gets lengthMargin times its share of a full run's time limit, and startShare of that
// limit for what does not shrink with it, such as loading the model.
const (
	lengthMargin = 2
	startShare   = 0.1
)

var (
	timeOption = regexp.MustCompile(`^(?:--time=|-t|--time$)(.*)$`)
	// These count on the limit, which then has to stay as it is.
	timedOption = regexp.MustCompile(`^--(time-min|signal)`)
	// sbatch(1) takes M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
	timeFormat = regexp.MustCompile(`^(?:(\d+)-)?(\d+(?::\d+){0,2})$`)
)

// timeLimit returns the time limit of a full run, or 0 if it is unknown. Only Slurm's options are read.
func (r *Runner) timeLimit() time.Duration {
	if !r.Scheduler.listed {
		return r.Timeout
	}
	if text := lastValue(r.Options, timeOption); text != "" {
		return parseTime(text)
	}
	return cmp.Or(r.Timeout, parseTime(lastValue(r.allOptions(), timeOption)))
}

// parseTime reads a time as sbatch does, or returns 0.
func parseTime(text string) time.Duration {
	match := timeFormat.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	days, _ := strconv.Atoi(match[1]) // Without days it is 0.
	parts, unit := strings.Split(match[2], ":"), time.Hour
	if match[1] == "" && len(parts) < 3 {
		unit = time.Minute
	}
	total := time.Duration(days) * 24 * time.Hour
	for _, part := range parts {
		count, _ := strconv.Atoi(part) // It has only digits.
		total, unit = total+time.Duration(count)*unit, unit/60
	}
	return total
}

// shorterTime returns the option that gives an array of short runs a shorter time limit, with which
// it starts sooner on a busy cluster. A second try gets the full limit, so a guess that was too
// tight loses no cell.
func (r *Runner) shorterTime(array []*run) []string {
	study, longest := r.Journal.Study, int32(0)
	// The limit that a user gives for blocks of futures is that of a block.
	if !r.Scheduler.listed || r.PerTask > 1 || words.ByFuture(study) || slices.ContainsFunc(r.allOptions(), timedOption.MatchString) {
		return nil
	}
	for _, next := range array {
		candidate := next.Candidate
		if candidate.GetIterations() == 0 || len(r.Journal.Runs(candidate)) > 1 || study.GetMaxAttempts() == 1 {
			return nil
		}
		longest = max(longest, candidate.GetIterations())
	}
	full := r.timeLimit().Minutes()
	minutes := math.Ceil(full * (startShare + lengthMargin*float64(longest)/float64(study.GetIterations().GetFull())))
	if minutes <= 0 || minutes >= full {
		return nil
	}
	return []string{fmt.Sprintf("--time=%.0f", minutes)}
}
