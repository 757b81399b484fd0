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
	// Right counts the runs that gave the best cell or a tie, and WrongSeeds names the others.
	Right      int     `json:"right_count"`
	ShareRight float64 `json:"share_right"`
	WrongSeeds []int64 `json:"wrong_seeds"`
	// WorstMiss is the largest [Run.Miss].
	WorstMiss       float64 `json:"worst_miss_percent"`
	MeanSimulations float64 `json:"mean_simulations"`
	MostSimulations int     `json:"most_simulations"`
	MeanRounds      float64 `json:"mean_rounds"`
	MostRounds      int     `json:"most_rounds"`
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
		if run.Right {
			s.Right++
		} else {
			s.WrongSeeds = append(s.WrongSeeds, first+int64(i))
		}
		simulations, rounds = simulations+run.Simulations(), rounds+int(run.Result.GetRoundCount())
		s.WorstMiss = max(s.WorstMiss, run.Miss)
		s.MostSimulations = max(s.MostSimulations, run.Simulations())
		s.MostRounds = max(s.MostRounds, int(run.Result.GetRoundCount()))
	}
	n := float64(count)
	s.ShareRight, s.MeanSimulations, s.MeanRounds = float64(s.Right)/n, float64(simulations)/n, float64(rounds)/n
	return s, nil
}
