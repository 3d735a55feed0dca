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
	for _, test := range []struct{ current, tags, release, preRelease string }{
		{"v1.9", "v1.9 v1.10 v1.2 2.0 v20200101", "v1.10", "v1.10"},
		{"v2.0.0", "v1.2.0 v1.3.0-rc1 v2.0", "v2.0.0", "v2.0.0"},
		{"v2.0-rc1", "v2.0-rc2 v2.0 v2.1-rc.9 v2.1-rc.10 v2.1-beta11", "v2.0", "v2.1-rc.10"},
		{"boost-1.88.0", "boost-1.89.0 boost-1.90.0.beta1 v3.0", "boost-1.89.0", "boost-1.90.0.beta1"},
		{"curl-8_9_1", "curl-8_10_0 tiny-curl-9_0_0", "curl-8_10_0", "curl-8_10_0"},
		{"asio-1-9-2", "asio-1-30-2", "asio-1-30-2", "asio-1-30-2"},
		{"sdl2-2.9.1", "sdl2-2.30.0 sdl3-3.0.0", "sdl2-2.30.0", "sdl2-2.30.0"},
		{"v1.4.1-fork", "v1.5.0-fork v1.6.0", "v1.5.0-fork", "v1.5.0-fork"},
		{"v8.0-c7b5f1537d", "v8.1-b1234567aa", "v8.1-b1234567aa", "v8.1-b1234567aa"},
		{"v9", "v10 v11-rc-1 v12-broken", "v10", "v11-rc-1"},
	} {
		assert.Equal(t, test.release, tagsOf(test.tags).After(ParseTag(test.current), false).Name)
		assert.Equal(t, test.preRelease, tagsOf(test.tags).After(ParseTag(test.current), true).Name)
	}
}

func TestNewest(t *testing.T) {
	for tags, want := range map[string]string{
		"v1.9 1.10 v2.0-rc1 python-9.0 20200101": "1.10",
		"Lib_1_1_1 lib-3.0.1":                    "lib-3.0.1",
		"n7.1 n7.0":                              "n7.1",
		"a-1.0 b-2.0":                            "",
		"nightly v1.0-beta":                      "",
	} {
		got, err := tagsOf(tags).Newest("lib")
		assert.Equal(t, want, got.Name, tags)
		assert.Equal(t, want == "", err != nil, tags)
	}
}

func TestFind(t *testing.T) {
	tags := tagsOf("v1.0 lib-1.0 a-2.0 b-2.0 lib-3_0 stable")
	for _, test := range [][3]string{
		{"1.0", "", "v1.0"}, {"1.0", "lib-0.9", "lib-1.0"}, {"3.0", "", "lib-3_0"}, {"b-2.0", "a-1.0", "b-2.0"},
		{"stable", "", "stable"}, {"2.0", "", ""}, {"4.0", "", ""}, {"3.0", "a-1.0", ""},
	} {
		got, err := tags.Find(test[0], ParseTag(test[1]))
		assert.Equal(t, test[2], got.Name)
		assert.Equal(t, test[2] == "", err != nil, test)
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
		assert.Equal(t, CompareTags(a, b), -CompareTags(b, a))
		assert.False(t, CompareTags(a, b) <= 0 && CompareTags(b, c) <= 0 && CompareTags(a, c) > 0)

		tags := Tags{first: "a", second: "b", third: "c"}
		next := tags.After(a, true)
		assert.True(t, next == a || CompareTags(next, a) > 0 && next.SamePattern(a))
		assert.Equal(t, next, tags.After(next, true))
		if found, err := tags.Find(second, a); err == nil {
			assert.Contains(t, tags, found.Name)
		}
	})
}
