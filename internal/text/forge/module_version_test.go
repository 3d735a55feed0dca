package forge

import (
	"cmp"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCompareModuleVersions(t *testing.T) {
	ascending := []string{
		"1.2", "1.3-2", "1.3-rc1", "1.3-rc1.bcr.1", "1.3", "1.3.1", "1.3.1.bcr.2", "1.3.1.bcr.10", "1.3.bcr.1", "1.10",
		"20240101000000000000000",
	}
	for i, a := range ascending {
		for j, b := range ascending {
			assert.Equal(t, cmp.Compare(i, j), CompareModuleVersions(a, b), "%s and %s", a, b)
		}
	}
}

func TestIsModuleOf(t *testing.T) {
	for _, c := range []struct {
		version, name string
		want          bool
	}{
		{"1.3.1.bcr.5", "1.3.1", true},
		{"1.3.1", "v1.3.1", true},
		{"1.3", "1.3.0", true},
		{"8.7.1", "curl-8_7_1", true},
		{"2024-07-02.bcr.1", "2024.07.02", true},
		{"29.0-rc2.bcr.1", "v29.0-rc2", true},
		{"2.1.12-stable.bcr.0", "release-2.1.12", true},
		{"0.0.0-20211025-d4f1ab9", "d4f1ab983065e4616319f59c723c7b9870021fae", true},
		{"2.1-develop.bcr.20250113-d4f1ab98", "d4f1ab983065e4616319f59c723c7b9870021fae", true},
		{"0.10.0-bcr.20240313-d4f1ab9.bcr.1", "d4f1ab98", true},
		{"1.1.0+d4f1ab9830", "d4f1ab9", true},
		{"2.1-develop.bcr.20250113-d4f1ab98", "d4f1ab99", false},
		{"1.3.1", "1.3", false},
		{"1.30", "1.3", false},
		{"29.0-rc2", "29.0", false},
		{"1.1.1w", "1.1.1", false},
		{"0.0.0-20211025-d4f1ab9", "0.0.0", false},
		{"1.1", "1abcdef", false},
		{"1.0", "main", false},
		{"1.0", "", false},
	} {
		t.Run(c.version+" of "+c.name, func(t *testing.T) { assert.Equal(t, c.want, IsModuleOf(c.version, c.name)) })
	}
}

func TestReleaseNames(t *testing.T) {
	for _, c := range []struct {
		name, version, ref string
		want               []string
	}{
		{"the version's own tag", "1.2", "oak-1.2", []string{"1.2", "oak-1.2"}},
		{"a tag that moves", "1.2", "v1", []string{"1.2", "v1"}},
		{"a variant's tag", "1.2", "v1.2-extra", []string{"v1.2-extra", "1.2"}},
		{"a later release's tag", "1.2", "v1.2.3", []string{"v1.2.3", "1.2"}},
		{"a commit", "1.2", "d4f1ab9", []string{"d4f1ab9", "1.2"}},
		{"no ref", "1.2", "", []string{"1.2"}},
		{"no version", "", "v1.2", []string{"v1.2"}},
		{"one name", "1.2", "1.2", []string{"1.2"}},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, ReleaseNames(c.version, c.ref)) })
	}
}
