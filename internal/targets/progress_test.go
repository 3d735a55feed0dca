package targets

import (
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestProgressKeepsTheJobsOrder(t *testing.T) {
	var out strings.Builder
	p := newProgress(log.New(&out, "", 0))
	first := p.open()
	second := p.open()
	third := p.open()

	fmt.Fprintln(third, "third")
	fmt.Fprintln(second, "shared")
	fmt.Fprintln(second, "second")
	second.close()
	fmt.Fprintln(first, "shared")
	assert.Equal(t, "shared\n", out.String(), "only the earliest job prints at once")

	first.close()
	fmt.Fprintln(third, "last")
	assert.Equal(t, "shared\nsecond\nthird\nlast\n", out.String())
}
