package forge

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func tagsOf(names string) Tags {
	tags := Tags{}
	for _, name := range strings.Fields(names) {
		tags[name] = "commit"
	}
	return tags
}

func TestAfter(t *testing.T) {
	for _, test := range []struct{ name, current, tags, release, preRelease string }{
		{"numbers compare by value", "v1.9", "v1.9 v1.10 v1.2 2.0 v20200101", "v1.10", "v1.10"},
		{"nothing newer", "v2.0.0", "v1.2.0 v1.3.0-rc1 v2.0", "v2.0.0", "v2.0.0"},
		{"pre-releases", "v2.0-rc1", "v2.0-rc2 v2.0 v2.1-rc.9 v2.1-rc.10 v2.1-beta11", "v2.0", "v2.1-rc.10"},
		{"a name as prefix", "boost-1.88.0", "boost-1.89.0 boost-1.90.0.beta1 v3.0", "boost-1.89.0", "boost-1.90.0.beta1"},
		{"underscores", "curl-8_9_1", "curl-8_10_0 tiny-curl-9_0_0", "curl-8_10_0", "curl-8_10_0"},
		{"dashes", "asio-1-9-2", "asio-1-30-2", "asio-1-30-2", "asio-1-30-2"},
		{"a digit in the name", "sdl2-2.9.1", "sdl2-2.30.0 sdl3-3.0.0", "sdl2-2.30.0", "sdl2-2.30.0"},
		{"a suffix", "v1.4.1-fork", "v1.5.0-fork v1.6.0", "v1.5.0-fork", "v1.5.0-fork"},
		{"a commit as suffix", "v8.0-c7b5f1537d", "v8.1-b1234567aa", "v8.1-b1234567aa", "v8.1-b1234567aa"},
		{"a lone number", "v9", "v10 v11-rc-1 v12-broken", "v10", "v11-rc-1"},
	} {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.release, tagsOf(test.tags).After(ParseTag(test.current), false).Name)
			assert.Equal(t, test.preRelease, tagsOf(test.tags).After(ParseTag(test.current), true).Name)
		})
	}
}

func TestNewest(t *testing.T) {
	for _, test := range []struct{ name, tags, want string }{
		{"no pre-release, sub-project or date", "v1.9 1.10 v2.0-rc1 python-9.0 20200101", "1.10"},
		{"the project's name in two spellings", "Lib_1_1_1 lib-3.0.1", "lib-3.0.1"},
		{"one unknown prefix", "n7.1 n7.0", "n7.1"},
		{"several unknown prefixes", "a-1.0 b-2.0", ""},
		{"no release", "nightly v1.0-beta", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			got, err := tagsOf(test.tags).Newest("lib")
			assert.Equal(t, test.want, got.Name)
			assert.Equal(t, test.want == "", err != nil)
		})
	}
}

func TestFind(t *testing.T) {
	tags := tagsOf("v1.0 lib-1.0 a-2.0 b-2.0 lib-3_0 stable")
	for _, test := range []struct{ name, version, like, want string }{
		{"a v is preferred", "1.0", "", "v1.0"},
		{"the old tag's pattern is preferred", "1.0", "lib-0.9", "lib-1.0"},
		{"underscores", "3.0", "", "lib-3_0"},
		{"a whole tag of another pattern", "b-2.0", "a-1.0", "b-2.0"},
		{"a tag with no number", "stable", "", "stable"},
		{"two tags with the version", "2.0", "", ""},
		{"no tag with the version", "4.0", "", ""},
		{"a sub-project's tag", "3.0", "a-1.0", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			got, err := tags.Find(test.version, ParseTag(test.like))
			assert.Equal(t, test.want, got.Name)
			assert.Equal(t, test.want == "", err != nil)
		})
	}
}

func FuzzTags(f *testing.F) {
	f.Add("v1.9", "v1.10-rc.1", "v1.10")
	f.Add("sdl2-2.30.1", "v2-rc-1", "2024_01")
	f.Fuzz(func(t *testing.T, first, second, third string) {
		a, b, c := ParseTag(first), ParseTag(second), ParseTag(third)
		if a.Number != "" {
			assert.Equal(t, first, a.Prefix+a.Number+a.PreRelease+a.Suffix)
		}
		assert.Equal(t, compareTags(a, b), -compareTags(b, a))
		assert.False(t, compareTags(a, b) <= 0 && compareTags(b, c) <= 0 && compareTags(a, c) > 0)

		tags := Tags{first: "a", second: "b", third: "c"}
		next := tags.After(a, true)
		assert.True(t, next == a || compareTags(next, a) > 0 && next.samePattern(a))
		assert.Equal(t, next, tags.After(next, true))
		if found, err := tags.Find(second, a); err == nil {
			assert.Contains(t, tags, found.Name)
		}
	})
}
