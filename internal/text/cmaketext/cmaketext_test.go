package cmaketext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCompareVersions(t *testing.T) {
	for name, test := range map[string]struct{ older, newer string }{
		"numbers, not text":              {"1.9", "1.10"},
		"more parts":                     {"1.9", "1.9.0.1"},
		"a leading v reads as 0":         {"v9.0", "0.1"},
		"a word reads as 0":              {"main", "0.1"},
		"parts after a letter read as 0": {"1.0rc1.5", "1.0.3"},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Negative(t, CompareVersions(test.older, test.newer))
			assert.Positive(t, CompareVersions(test.newer, test.older))
		})
	}
	for name, test := range map[string]struct{ a, b string }{
		"equal with a trailing zero":  {"2.3", "2.3.0"},
		"equal with a leading zero":   {"25.08", "25.8"},
		"equal with a word as a part": {"0.7.0.dev", "0.7.0"},
		"equal with a suffix":         {"2.0rc1", "2.0"},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Zero(t, CompareVersions(test.a, test.b))
			assert.Zero(t, CompareVersions(test.b, test.a))
		})
	}
}

func TestIsTrue(t *testing.T) {
	for _, text := range []string{"", "0", "off", "No", "FALSE", "n", "ignore", "NOTFOUND", "x-NOTFOUND"} {
		t.Run(text+" is false", func(t *testing.T) { assert.False(t, IsTrue(text)) })
	}
	for _, text := range []string{"true", "0.0", "anything", "notfound"} {
		t.Run(text+" is true", func(t *testing.T) { assert.True(t, IsTrue(text)) })
	}
}
