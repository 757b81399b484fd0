package service

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestEvictionKeepsWhatIsInUseAndWhatFits(t *testing.T) {
	c := cache{entries: map[string]*entry{}}
	for age, e := range []*entry{
		{name: "newest", bytes: maxCachedBytes / 2},
		{name: "too large", bytes: maxCachedBytes},
		{name: "small", bytes: 1},
		{name: "in use", bytes: maxCachedBytes, users: 1},
		{name: "oldest", bytes: 1},
	} {
		e.lastUse, c.entries[e.name] = uint64(10-age), e
	}
	c.evict()
	want(t, "what is kept", strings.Join(slices.Sorted(maps.Keys(c.entries)), ", "), "in use, newest, small")
}
