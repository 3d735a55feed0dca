package store

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestACountOffATerminalEndsWithItsTotal(t *testing.T) {
	var out strings.Builder
	step, stop := NewDisplay(&out).Count("reading", 2)
	step()
	step()
	stop()
	assert.NotContains(t, out.String(), "0 of 2")
	assert.Regexp(t, "reading: 2 of 2\n$", out.String())
}
