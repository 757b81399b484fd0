package gp

import (
	"encoding/binary"
	"math"
	"sync"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A memory keeps forecasts, because the questions of a study ask about the same points many times over.
// It changes no result.
type memory struct {
	sync.RWMutex
	beliefs map[question]belief
}

// A question is a point, or the group of a point in the pools with some Key.
type question struct {
	pool  any
	point string
}

// A belief has the mean and the scale of each member.
type belief struct{ means, scales []float64 }

// Remember makes the mixture keep every forecast. Call it last, before the mixture is shared.
func (x *Mixture) Remember() { x.memory = &memory{beliefs: map[question]belief{}} }

// recall returns the forecast of the points, and asks predict only for those that it has not met.
func (x *Mixture) recall(pool any, points []space.Point, predict func([]space.Point) Forecast) Forecast {
	if x.memory == nil {
		return predict(points)
	}
	members := len(x.Members)
	f := Forecast{mixture: x, means: make([]float64, len(points)*members), scales: make([]float64, len(points)*members)}
	put := func(i int, b belief) {
		copy(f.means[i*members:], b.means)
		copy(f.scales[i*members:], b.scales)
	}
	var missing []int
	var key []byte
	x.memory.RLock()
	for i, p := range points {
		key = appendKey(key[:0], p)
		if b, ok := x.memory.beliefs[question{pool, string(key)}]; ok {
			put(i, b)
		} else {
			missing = append(missing, i)
		}
	}
	x.memory.RUnlock()
	if len(missing) == 0 {
		return f
	}
	fresh := predict(list.Pick(points, missing))
	x.memory.Lock()
	defer x.memory.Unlock()
	for at, i := range missing {
		b := belief{fresh.At(at).Means, fresh.At(at).Scales}
		if put(i, b); len(x.memory.beliefs) < 2*MaxRemembered {
			x.memory.beliefs[question{pool, string(appendKey(key[:0], points[i]))}] = b
		}
	}
	return f
}

// appendKey leaves out the coordinates that are 0, as most of a label's are.
func appendKey(key []byte, p space.Point) []byte {
	for d, v := range p {
		if v != 0 {
			key = binary.LittleEndian.AppendUint64(append(key, byte(d)), math.Float64bits(v))
		}
	}
	return key
}
