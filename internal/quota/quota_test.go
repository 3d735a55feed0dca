package quota

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLastThatFitsAndTheFirstThatDoesNot(t *testing.T) {
	for want, test := range map[string]struct {
		tree   Tree
		fits   int
		size   uint64
		isLink bool
	}{
		"more than 1000000 entries": {Tree{}, MaxEntries, 0, false},
		"more than 100000 links":    {Tree{}, MaxLinks, 1, true},
		"more than 32 GiB":          {Tree{}, 32, 1 << 30, false},
		"more than 2 GiB and":       {Tree{Packed: 1}, 2048, 1 << 20, false},
		"200 times its own size":    {Tree{Packed: 16 << 20}, 200, 16 << 20, false},
	} {
		added := 0
		for ; test.tree.Add("a", test.size, test.isLink) == nil; added++ {
		}
		assert.Equal(t, test.fits, added, want)
		assert.ErrorContains(t, test.tree.Add("a", test.size, test.isLink), want)
	}
}
