package srctree

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLastThatFitsAndTheFirstThatDoesNot(t *testing.T) {
	for want, test := range map[string]struct {
		tree   Quota
		fits   int
		size   uint64
		isLink bool
	}{
		"more than 1000000 entries": {Quota{}, MaxEntries, 0, false},
		"more than 100000 links":    {Quota{}, MaxLinks, 1, true},
		"more than 32 GiB":          {Quota{}, 32, 1 << 30, false},
		"more than 2 GiB and":       {Quota{Packed: 1}, 2048, 1 << 20, false},
		"200 times its own size":    {Quota{Packed: 16 << 20}, 200, 16 << 20, false},
	} {
		added := 0
		for ; test.tree.Add("a", test.size, test.isLink) == nil; added++ {
		}
		assert.Equal(t, test.fits, added, want)
		assert.ErrorContains(t, test.tree.Add("a", test.size, test.isLink), want)
	}
}
