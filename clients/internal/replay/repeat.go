package replay

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Summary says how a search fares over many seeds.
type Summary struct {
	Cells int `json:"cell_count"`
	Runs  int `json:"run_count"`
	// Right counts the runs whose every answer was right, and WrongSeeds names the others.
	Right      int     `json:"right_count"`
	ShareRight float64 `json:"share_right"`
	WrongSeeds []int64 `json:"wrong_seeds"`
	// A run has an answer for each variant and limit, or else one.
	Answers           int     `json:"answer_count"`
	RightAnswers      int     `json:"right_answer_count"`
	ShareAnswersRight float64 `json:"share_answers_right"`
	UnsafeAnswers     int     `json:"unsafe_answer_count"`
	// RightBests counts the runs whose best of all was right.
	RightBests int `json:"right_best_count"`
	// WorstMiss is the largest [Verdict.Miss].
	WorstMiss       float64 `json:"worst_miss_percent"`
	MeanSimulations float64 `json:"mean_simulations"`
	MostSimulations int     `json:"most_simulations"`
	MeanRounds      float64 `json:"mean_rounds"`
	MostRounds      int     `json:"most_rounds"`
	// With statistics a simulation is one block, and the cost is in full runs' worth.
	MeanCost float64 `json:"mean_cost"`
	MostCost float64 `json:"most_cost"`
}

// Repeat plays the table with count seeds, from the study's own upwards, on all cores. It deletes
// each study once it is finished. The summary does not depend on the number of cores.
func (t *Table) Repeat(ctx context.Context, service leadlinev1.StudyServiceClient, count, workers int) (Summary, error) {
	first := t.study.GetStrategy().GetSeed()
	runs := make([]Run, count)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < count && running.Err() == nil; i++ {
		group.Go(func() (err error) {
			study := t.reseeded(fmt.Sprint("run ", i), first+int64(i))
			if runs[i], err = t.play(running, service, study, Options{Workers: workers}); err != nil {
				return err
			}
			_, err = service.DeleteStudy(running, &leadlinev1.DeleteStudyRequest{Study: study.GetName()})
			return err
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return Summary{}, err
	}

	s := Summary{Cells: t.Cells(), Runs: count, WrongSeeds: []int64{}}
	simulations, rounds := 0, 0
	for i, run := range runs {
		if s.count(run) {
			s.Right++
		} else {
			s.WrongSeeds = append(s.WrongSeeds, first+int64(i))
		}
		simulations, rounds = simulations+run.Simulations(), rounds+int(run.Result.GetRoundCount())
		s.MeanCost, s.MostCost = s.MeanCost+run.Result.GetCost(), max(s.MostCost, run.Result.GetCost())
		s.MostSimulations = max(s.MostSimulations, run.Simulations())
		s.MostRounds = max(s.MostRounds, int(run.Result.GetRoundCount()))
	}
	n := float64(count)
	s.ShareRight, s.MeanSimulations, s.MeanRounds = float64(s.Right)/n, float64(simulations)/n, float64(rounds)/n
	s.ShareAnswersRight, s.MeanCost = float64(s.RightAnswers)/float64(s.Answers), s.MeanCost/n
	return s, nil
}

// count adds a run's verdicts, and reports whether all its answers were right.
func (s *Summary) count(run Run) bool {
	if run.Best.Right {
		s.RightBests++
	}
	right := true
	for _, verdict := range run.Verdicts() {
		s.Answers, s.WorstMiss, right = s.Answers+1, max(s.WorstMiss, verdict.Miss), right && verdict.Right
		if verdict.Right {
			s.RightAnswers++
		}
		if verdict.Unsafe {
			s.UnsafeAnswers++
		}
	}
	return right
}
