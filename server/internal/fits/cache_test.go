package fits

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/store"
)

func TestEvictionKeepsWhatIsInUseAndWhatFits(t *testing.T) {
	c := Cache{entries: map[string]*Entry{}}
	for age, e := range []*Entry{
		{name: "newest", bytes: maxCachedBytes / 2},
		{name: "too large", bytes: maxCachedBytes},
		{name: "small", bytes: 1},
		{name: "in use", bytes: maxCachedBytes, users: 1},
		{name: "oldest", bytes: 1},
	} {
		e.lastUse, c.entries[e.name] = uint64(10-age), e
	}
	c.evict()
	if kept := strings.Join(slices.Sorted(maps.Keys(c.entries)), ", "); kept != "in use, newest, small" {
		t.Errorf("it kept %s", kept)
	}
}

func TestFewComputationsGoOnWithoutACaller(t *testing.T) {
	c := New(&ledger.Ledger{}, nil, 4)
	defer c.Stop()
	e := c.acquire("s")
	defer e.forget()
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	ended := make(chan int, maxUnclaimed+3)
	for i := range cap(ended) {
		_, err := detached(gone, e, &ledger.View{Study: &store.Study{}}, query{what: strconv.Itoa(i)}, func(ctx context.Context) (int, error) {
			<-ctx.Done()
			ended <- i
			return i, nil
		})
		if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
	}
	for range 3 {
		if i := <-ended; i >= 3 {
			t.Errorf("computation %d ended, which is not among the oldest", i)
		}
	}
}
