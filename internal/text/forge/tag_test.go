package forge

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func tagsOf(names string) Tags {
	tags := Tags{}
	for _, name := range strings.Fields(names) {
		tags[name] = "commit of " + name
	}
	return tags
}

func TestAfter(t *testing.T) {
	for _, test := range []struct{ name, current, tags, release, preRelease string }{
		{"numbers compare by value", "v1.9", "v1.9 v1.10 v1.2 v20200101", "v1.10", "v1.10"},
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
			assert.Equal(t, test.release, tagsOf(test.tags).After("lib", ParseTag(test.current), false).Name)
			assert.Equal(t, test.preRelease, tagsOf(test.tags).After("lib", ParseTag(test.current), true).Name)
		})
	}
}

func TestNewest(t *testing.T) {
	for _, test := range []struct{ name, tags, want string }{
		{"no pre-release, sub-project or date", "v1.9 1.10 v2.0-rc1 python-9.0 20200101", "1.10"},
		{"the project's name in two spellings", "Lib_1_1_1 lib-3.0.1", "lib-3.0.1"},
		{"one unknown prefix", "n7.1 n7.0", "n7.1"},
		{"several unknown prefixes", "a-1.0 b-2.0", ""},
		{"only a sub-project has a release", "v1.0-rc1 python-2.0", ""},
		{"no release", "nightly v1.0-beta", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			got, err := tagsOf(test.tags).Newest("lib")
			assert.Equal(t, test.want, got.Name)
			assert.Equal(t, test.want == "", err != nil)
		})
	}
}

func TestLatestAcrossSpellings(t *testing.T) {
	// The first tag is the pin. From it and with no pin, the answer must be the same.
	for _, test := range []struct{ name, tags, want, candidates string }{
		{"from a word to a v", "release-1.8 release-1.9 v1.9 v1.11", "v1.11", ""},
		{"from the name to nothing", "alder-0.7 0.8", "0.8", ""},
		{"to the name", "0.8 libalder-0.7 Alder-v0.9", "Alder-v0.9", ""},
		{"to a folder", "v1.0 releases/alder-1.1", "releases/alder-1.1", ""},
		{"to a letter and underscores", "V1_1 V19990101 R_1_20_3 R_2_0_1", "R_2_0_1", ""},
		{"to dashes", "v0.1 v0-2 VER-2-13-2", "VER-2-13-2", ""},
		{"to stable", "v3.9 v4.1-stable v5.0-beta", "v4.1-stable", ""},
		{"to RELEASE", "1.0 1.1-RELEASE 1.2.Final", "1.2.Final", ""},
		{"revisions", "v0-2 v3.1.0 v3.1.0-2 v3.1.0-10", "v3.1.0-10", ""},
		{"patch levels", "V_9_7 V_9_8_P1 V_9_8_P2", "V_9_8_P2", ""},
		{"build metadata", "v1.0 v1.0+3 v1.0+build.12", "v1.0+build.12", ""},
		{"builds", "b10 b999 b2024 b4500", "b4500", ""},
		{"dates in several spellings", "20230125 2023-11-01 20240116.2 20240722.rc1", "20240116.2", ""},
		{"letters", "alder_1_1_1 alder_1_1_1a alder_1_1_1w alder_1_1_1za", "alder_1_1_1za", ""},
		{"letters after a lone number", "v8 v8d v9 v9a", "v9a", ""},
		{"a letter on every release", "2023a 2024a 2024b", "2024b", ""},
		{"RAPIDS' alphas", "v26.06.00 v26.08.00a v26.08.00 v26.10.00a", "v26.08.00", ""},
		{"an alpha with no release yet", "1.0 1.1a 1.1 1.2a", "1.1", ""},
		{"a pre-release by its prefix", "release-3.2 preview-3.3 rc-3_4-1 v3.5-M1 v4-init", "release-3.2", ""},
		{"sub-projects", "v1.2 python-v2.0 net/v2.0 tiny-alder-2.0 birch-9.0 corpus2", "v1.2", ""},
		{"a sub-project beside the project", "v1.0 v1.2 birch-0.9 birch-1.5", "v1.2", ""},
		{"an older variant", "v1.5 v1.5-kernel", "v1.5", ""},
		{"nineties that are counted up to", "5.4.89 5.4.90", "5.4.90", ""},

		{"perhaps an alpha", "3.2 3.3 3.3a", "3.3", "3.3a"},
		{"perhaps a beta", "3.1.4 3.1.90", "3.1.4", "3.1.90"},
		{"perhaps a new name", "v1.9 birch-2.0 birch-2.1", "v1.9", "birch-2.1"},
		{"perhaps the usual name", "v0.1 birchorg-17.0 birchorg-18.0", "v0.1", "birchorg-18.0"},
		{"an unknown suffix", "v1.0 v1.1-oss", "v1.0", "v1.1-oss"},
		{"from versions to dates", "v1.0 v1.1 2024.01", "v1.1", "2024.01"},
		{"from dates to versions", "2019-01-01 2020-01-01 2021-01-01 v1.0", "2021-01-01", "v1.0"},
		{"versions and builds", "v1.9 v1.10 r130 r131", "v1.10", "r131"},
		{"versions and large numbers", "v1.9 v2 v700", "v2", "v700"},
	} {
		t.Run(test.name, func(t *testing.T) {
			tags := tagsOf(test.tags)
			after := tags.After("alder", ParseTag(strings.Fields(test.tags)[0]), false)
			assert.Equal(t, test.want, after.Name)
			assert.Equal(t, test.candidates, strings.Join(after.Candidates, " "))
			newest, err := tags.Newest("alder")
			assert.NoError(t, err)
			assert.Equal(t, after, newest)
		})
	}
}

func TestAfterAnUnusualPin(t *testing.T) {
	for _, test := range []struct{ name, project, tags, want, candidates string }{
		{"a sub-project stays with its own tags", "alder", "python-1.0 python-1.1 v3.0", "python-1.1", ""},
		{"perhaps an old name", "alder", "birch-1.0 birch-1.1 v3.0", "birch-1.1", "v3.0"},
		{"perhaps a longer name", "alder", "acme-alder-1.0 acme-alder-1.1 v1.2 v3.0", "acme-alder-1.1", "v3.0"},
		{"a sub-project that came later", "alder", "alder-extras-1.0 v0.9 v2.0", "alder-extras-1.0", ""},
		{"a variant", "alder", "v1.0-fork v1.1", "v1.0-fork", "v1.1"},
		{"no version", "alder", "stable v1.1", "stable", "v1.1"},
		{"a pre-release by its prefix", "alder", "preview-3.1 release-3.2", "release-3.2", ""},
		{"a name with punctuation", "c-elm", "celm-1_9_0 v1.10.0", "v1.10.0", ""},
		{"a name that ends in a digit", "elm5", "v1.2 elm5_1_3", "elm5_1_3", ""},
		{"the pin's spelling is preferred", "alder", "alder-1.0 alder-1.1 v1.1", "alder-1.1", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			after := tagsOf(test.tags).After(test.project, ParseTag(strings.Fields(test.tags)[0]), false)
			assert.Equal(t, test.want, after.Name)
			assert.Equal(t, test.candidates, strings.Join(after.Candidates, " "))
		})
	}
}

func TestFind(t *testing.T) {
	tags := tagsOf("v1.0 lib-1.0 a-2.0 b-2.0 lib-3_0 lib-3_0w stable")
	for _, test := range []struct{ name, version, like, want string }{
		{"a v is preferred", "1.0", "", "v1.0"},
		{"the old tag's pattern is preferred", "1.0", "lib-0.9", "lib-1.0"},
		{"underscores", "3.0", "", "lib-3_0"},
		{"a whole tag of another pattern", "b-2.0", "a-1.0", "b-2.0"},
		{"a tag with no number", "stable", "", "stable"},
		{"two tags with the version", "2.0", "", ""},
		{"no tag with the version", "4.0", "", ""},
		{"a sub-project's tag", "2.0", "c-1.0", ""},
		{"the project's name as a new prefix", "3.0", "v1.0", "lib-3_0"},
		{"a letter", "3.0w", "", "lib-3_0w"},
	} {
		t.Run(test.name, func(t *testing.T) {
			got, err := tags.Find("lib", test.version, ParseTag(test.like))
			assert.Equal(t, test.want, got.Name)
			assert.Equal(t, test.want == "", err != nil)
		})
	}
}

func FuzzTags(f *testing.F) {
	f.Add("v1.9", "v1.10-rc.1", "v1.10")
	f.Add("sdl2-2.30.1", "v2-rc-1", "2024_01")
	f.Fuzz(func(t *testing.T, first, second, third string) {
		read := func(name string) release { return readRelease(ParseTag(name), "lib") }
		a, b, c := read(first), read(second), read(third)
		if a.Number != "" {
			assert.Equal(t, first, a.Prefix+a.Number+a.PreRelease+a.Suffix)
		}
		assert.Equal(t, compareReleases(a, b), -compareReleases(b, a))
		assert.False(t, compareReleases(a, b) <= 0 && compareReleases(b, c) <= 0 && compareReleases(a, c) > 0)

		tags := Tags{first: "a", second: "b", third: "c"}
		next := tags.After("lib", a.Tag, true).Tag
		assert.True(t, next == a.Tag || compareVersions(read(next.Name), a) >= 0)
		assert.Equal(t, next, tags.After("lib", next, true).Tag)
		if found, err := tags.Find("lib", second, a.Tag); err == nil {
			assert.Contains(t, tags, found.Name)
		}
	})
}
