package core

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/match"
)

// A scorer gives the logarithm of an acquisition.
type scorer interface {
	scores(prospects []prospect) []float64
	// affordable returns how many prospects can be scored for one batch.
	affordable() int
	// near returns a scorer for the surroundings of one cell of a continuous space.
	near(cell []float64, rng *rand.Rand) scorer
}

func (b *Belief) acquisition() Acquisition {
	switch chosen := b.search.strategy.Acquisition; {
	case chosen != 0:
		return chosen
	case b.search.classic():
		return AcquisitionEI
	case b.noisy:
		return AcquisitionCKG
	}
	return AcquisitionQEI
}

// scorer returns the study's acquisition as it will be once the pending cells have returned.
func (b *Belief) scorer(ctx context.Context, pending [][]float64) (scorer, error) {
	mixtures, err := b.believe(ctx, pending)
	if err != nil {
		return nil, err
	}
	if a := b.acquisition(); a == AcquisitionCKG || a == AcquisitionKG && len(b.safe) > 0 {
		return b.newKnowledge(ctx, mixtures)
	}
	s := &improvement{belief: b, objective: mixtures[0], target: b.goal.Better.Lo, pending: len(pending) > 0}
	for i, c := range b.goal.Safe {
		if i+1 < len(mixtures) {
			c.Emulator = mixtures[i+1]
		}
		s.safety.Safe = append(s.safety.Safe, c)
	}
	s.safety.Better.Lo = math.Inf(-1)
	for _, p := range b.standings(pending) {
		if p.safe >= 0.5 {
			s.target = max(s.target, p.level)
		}
	}
	s.target += *b.search.strategy.Xi
	return s, nil
}

// believe returns each emulator's mixture, conditioned on its own means at the pending cells.
func (b *Belief) believe(ctx context.Context, pending [][]float64) ([]*gp.Mixture, error) {
	mixtures := each(b.emulators, func(e *emulator) *gp.Mixture { return e.mixture })
	if len(pending) == 0 {
		return mixtures, nil
	}
	points := b.search.space.Points(thin(pending, maxBatch))
	for k, e := range b.emulators {
		var err error
		noise := each(points, func(p []float64) float64 { return math.Pow(e.noiseAt(p), 2) })
		if mixtures[k], err = e.mixture.Believe(ctx, points, noise); err != nil {
			return nil, err
		}
	}
	return mixtures, nil
}

// improvement scores by EI or AEI, and by the chance of being safe until some cell is.
type improvement struct {
	belief    *Belief
	objective *gp.Mixture
	safety    match.Goal
	target    float64
	pending   bool
}

func (s *improvement) scores(prospects []prospect) []float64 {
	b, points := s.belief, each(prospects, prospect.getPoint)
	scores := each(prospects, func(p prospect) float64 { return math.Log(p.Safe) })
	if s.pending {
		scores = each(s.safety.Odds(points, 0), func(o match.Odds) float64 { return math.Log(o.Safe) })
	}
	if len(b.safe) == 0 && len(b.goal.Safe) > 0 {
		return scores
	}
	if b.search.classic() {
		clear(scores)
	}
	forecast := s.objective.Predict(points)
	for i, point := range points {
		if b.acquisition() == AcquisitionAEI {
			scores[i] += acquire.LogAEI(forecast.At(i), s.target, b.emulators[0].noiseAt(point))
		} else {
			scores[i] += acquire.LogEI(forecast.At(i), s.target)
		}
	}
	return scores
}

func (*improvement) affordable() int { return maxPlausible }

func (s *improvement) near([]float64, *rand.Rand) scorer { return s }

// Score returns the acquisition's value at some points, which may lie between levels. It is 0 or
// more, and 0 where a run could teach nothing. Under qEI and random batches it is that of EI.
func (b *Belief) Score(ctx context.Context, points []Cell) ([]float64, error) {
	cells, err := b.place(points)
	if err != nil {
		return nil, err
	}
	s, err := b.scorer(ctx, nil)
	if err != nil {
		return nil, err
	}
	return inChunks(ctx, cells, func(cells [][]float64) []float64 {
		prospects := b.prospects(cells, 0)
		scores := each(s.scores(prospects), math.Exp)
		for i, p := range prospects {
			if p.plausibility == closed {
				scores[i] = 0
			}
		}
		return scores
	})
}
