package slurm

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A short run gets lengthMargin times its share of a full run's time limit, and startShare of that
// limit for what does not shrink with it, such as loading the model.
const (
	lengthMargin = 2
	startShare   = 0.1
)

var (
	timeOption = regexp.MustCompile(`^(?:--time=|-t|--time$)(.*)$`)
	// sbatch(1) takes M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
	timeFormat = regexp.MustCompile(`^(?:(\d+)-)?(\d+(?::\d+){0,2})$`)
)

// fullTime returns the time limit of a full run, or 0 if it is unknown or has to stay as it is.
func (r *Runner) fullTime() time.Duration {
	limit := r.Timeout
	for i, option := range r.Options {
		switch match := timeOption.FindStringSubmatch(option); {
		case strings.HasPrefix(option, "--time-min"), strings.HasPrefix(option, "--signal"): // Both count on the limit.
			return 0
		case match != nil && match[1] == "" && i+1 < len(r.Options):
			limit = parseTime(r.Options[i+1])
		case match != nil:
			limit = parseTime(match[1])
		}
	}
	return limit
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
func (r *Runner) shorterTime(array []*task) []string {
	study, longest := r.Journal.Study, int32(0)
	for _, t := range array {
		candidate := t.Candidate
		if candidate.GetIterations() == 0 || len(r.Journal.Runs(candidate)) > 1 || study.GetMaxAttempts() == 1 {
			return nil
		}
		longest = max(longest, candidate.GetIterations())
	}
	full := r.fullTime().Minutes()
	minutes := math.Ceil(full * (startShare + lengthMargin*float64(longest)/float64(study.GetIterations().GetFull())))
	if minutes <= 0 || minutes >= full {
		return nil
	}
	return []string{fmt.Sprintf("--time=%.0f", minutes)}
}
