package srctree

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLastThatFitsAndTheFirstThatDoesNot(t *testing.T) {
	for _, c := range []struct {
		name   string
		quota  Quota
		size   uint64
		isLink bool
		fits   int
		want   string
	}{
		{name: "entries", fits: MaxEntries, want: "more than 1000000 entries"},
		{name: "links", size: 1, isLink: true, fits: maxLinks, want: "more than 100000 links"},
		{name: "bytes", size: 1 << 30, fits: 32, want: "more than 32 GiB"},
		{name: "a tiny archive", quota: Quota{Packed: 1}, size: 1 << 20, fits: 2048, want: "more than 2 GiB and"},
		{name: "a large archive", quota: Quota{Packed: 16 << 20}, size: 16 << 20, fits: 200, want: "200 times its own size"},
	} {
		t.Run(c.name, func(t *testing.T) {
			added := 0
			for c.quota.Add("a", c.size, c.isLink) == nil {
				added++
			}
			assert.Equal(t, c.fits, added)
			assert.ErrorContains(t, c.quota.Add("a", c.size, c.isLink), c.want)
		})
	}
}
