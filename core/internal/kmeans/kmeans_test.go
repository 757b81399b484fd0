package kmeans

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// sumOfSquares is the weighted sum of squared distances from each point to its group's centre.
func sumOfSquares(points []space.Point, weights []float64, groups []int) (sum float64) {
	for g := range slices.Max(groups) + 1 {
		for d := range points[0] {
			var xs, ws []float64
			for i, p := range points {
				if groups[i] == g {
					xs, ws = append(xs, p[d]), append(ws, weights[i])
				}
			}
			centre := stat.Mean(xs, ws)
			for i, x := range xs {
				sum += ws[i] * (x - centre) * (x - centre)
			}
		}
	}
	return sum
}

// That sets Hartigan and Wong's groups apart from Lloyd's, where a point is only nearest its centre.
func TestNoSingleMoveImprovesTheGroups(t *testing.T) {
	const n, k = 60, 7
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 0))
		points, weights := make([]space.Point, n), make([]float64, n)
		for i := range points {
			points[i], weights[i] = space.Point{rng.Float64(), rng.Float64()}, math.Exp(rng.NormFloat64())
		}
		groups := Cluster(points, weights, rng.Perm(n)[:k])
		if used := slices.Compact(slices.Sorted(slices.Values(groups))); len(used) != k {
			t.Fatalf("seed %d: only the groups %v have points", seed, used)
		}
		reached := sumOfSquares(points, weights, groups)
		for move := range n * k {
			moved := slices.Clone(groups)
			moved[move/k] = move % k
			if sum := sumOfSquares(points, weights, moved); sum < reached-1e-9 {
				t.Fatalf("seed %d: point %d in group %d lowers the sum from %v to %v", seed, move/k, move%k, reached, sum)
			}
		}
	}
}

func TestStartsGoByWeightAndSquaredDistance(t *testing.T) {
	const trials = 10_000
	points, weights, rng := []space.Point{{0}, {1}, {3}}, []float64{2, 1, 1}, rand.New(rand.NewPCG(1, 2))
	shares := map[[2]int]float64{}
	for range trials {
		shares[[2]int(Starts(points, weights, 2, rng))] += 1.0 / trials
	}
	for pair, want := range map[[2]int]float64{
		{0, 1}: 0.5 * 1 / 10, {0, 2}: 0.5 * 9 / 10, {1, 0}: 0.25 * 2 / 6, {1, 2}: 0.25 * 4 / 6, {2, 0}: 0.25 * 18 / 22, {2, 1}: 0.25 * 4 / 22,
	} {
		if math.Abs(shares[pair]-want) > 0.015 {
			t.Errorf("%v is picked with the chance %.3f, want %.3f", pair, shares[pair], want)
		}
	}
}

func TestEqualPointsStartOnlyOneGroup(t *testing.T) {
	points := []space.Point{{0}, {1}, {0}, {1}}
	if starts := Starts(points, []float64{1, 1, 1, 1}, 3, rand.New(rand.NewPCG(1, 2))); len(starts) != 2 || starts[0]%2 == starts[1]%2 {
		t.Errorf("the starts are %v", starts)
	}
}
