package verify

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNamesThatAreNotUTF8(t *testing.T) {
	b := cmakeBuild{
		dir:       "/build",
		cache:     map[string]string{"caf\xe9_LIBRARY": "/usr/lib/a.so"},
		generated: func() string { return "-I/caf\xe9/v1.0/include" },
	}
	assert.True(t, b.foundOutside("caf\xe9", "/build", ""))
	assert.True(t, b.uses("/caf\xe9/v1.0"))
	assert.False(t, b.uses("/caf\xe9/v1"))
}
