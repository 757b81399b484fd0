package fits_test

import (
	"testing"

	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestMain(m *testing.M) { storetest.Main(m) }
