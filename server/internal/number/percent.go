package number

import "math"

// Percent writes a share of some futures in whole percent. Only none is 0%, and only all is 100%.
func Percent(share float64) string {
	switch share = Tidy(share); {
	case share > 0 && share < 0.005:
		return "<1%"
	case share < 1 && share >= 0.995:
		return ">99%"
	}
	return Whole(int(math.Round(100*share))) + "%"
}
