package questions

import (
	"context"
	"flag"
	"fmt"
	"regexp"
	"slices"
	"testing"
	"time"
)

var tuning = flag.Bool("tuning", false, "search the half of each family on which settings may be chosen")

// calibrate makes so many searches, each with a seed of its own, and gives the studies their turns.
func calibrate(ctx context.Context, studies []study, first, searches int) (total score) {
	for i, s := range studies {
		n := (searches + len(studies) - 1 - i) / len(studies)
		total, first = total.plus(s.score(ctx, first, first+n)), first+n
	}
	return total
}

func (s score) missed() float64 { return s.answers - s.right }

// promised returns the most misses that the stated chances allow a family: twice their sum, and 2 points more.
func (s score) promised() float64 { return 2*s.stated + 0.02*s.answers }

// BenchmarkCalibration compares the misses of each family with the chance of a better cell that it stated.
func BenchmarkCalibration(b *testing.B) {
	var all score
	show := func(name string, s score, took time.Duration) {
		fmt.Printf("%-26s %4.0f searches, %4.1f%% missed, %4.1f%% stated, %4.1f%% allowed, %.0f unsafe, %.2f%% short at worst, %5.1f runs, %5.2f rounds, %.0f s\n",
			name, s.searches, 100*s.missed()/s.answers, 100*s.stated/s.answers, 100*s.promised()/s.answers, s.unsafe, 100*s.worst,
			s.runs/s.searches, s.rounds/s.searches, took.Seconds())
	}
	began := processorTime()
	for _, f := range slices.Concat(inventedFamilies(), realFamilies(b), hardCases(b)) {
		if *tuning {
			f.report = f.tuning
		}
		if start := processorTime(); regexp.MustCompile(*only).MatchString(f.name) {
			s := calibrate(b.Context(), f.report, *first, *seeds)
			show(f.name, s, processorTime()-start)
			all = all.plus(s.perSearch())
		}
	}
	show("all", all, processorTime()-began)
}

// perSearch makes the answers of one search count as one together.
func (s score) perSearch() score {
	k := s.searches / s.answers
	s.answers, s.right, s.stated = s.searches, k*s.right, k*s.stated
	return s
}
