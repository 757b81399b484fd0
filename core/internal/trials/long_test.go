//go:build long

package trials

import "testing"

func TestMadeUpSurfacesWithMoreSeeds(t *testing.T) { searchMadeUp(t, 1, 2) }
