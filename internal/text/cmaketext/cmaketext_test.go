package cmaketext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVersionLess(t *testing.T) {
	for _, pair := range [][2]string{{"1.9", "1.10"}, {"1.9", "1.9.0.1"}, {"v9.0", "0.1"}, {"main", "0.1"}, {"1.0rc1.5", "1.0.3"}} {
		assert.True(t, VersionLess(pair[0], pair[1]), pair)
		assert.False(t, VersionLess(pair[1], pair[0]), pair)
	}
	for _, pair := range [][2]string{{"2.3", "2.3.0"}, {"25.08", "25.8"}, {"0.7.0.dev", "0.7.0"}, {"2.0rc1", "2.0"}} {
		assert.False(t, VersionLess(pair[0], pair[1]) || VersionLess(pair[1], pair[0]), pair)
	}
}

func TestIsTrue(t *testing.T) {
	for _, text := range []string{"", "0", "off", "No", "FALSE", "n", "ignore", "NOTFOUND", "x-NOTFOUND"} {
		assert.False(t, IsTrue(text), text)
	}
	for _, text := range []string{"true", "0.0", "anything", "notfound"} {
		assert.True(t, IsTrue(text), text)
	}
}
