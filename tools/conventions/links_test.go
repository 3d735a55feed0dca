package conventions

import (
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	fence    = regexp.MustCompile("^\\s*(```|~~~)")
	codeSpan = regexp.MustCompile("``.+?``|`[^`]*`")
	heading  = regexp.MustCompile(`^#{1,6} +(.*?) *$`)
	// linkTarget starts after a link's text, which may begin on an earlier line. It also matches "[name]: target".
	linkTarget = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)`)
	// notInAnchor matches what GitHub drops from a heading to make its anchor.
	notInAnchor = regexp.MustCompile(`\]\([^)]*\)|[^\p{L}\p{N}_ -]`)
)

// A markdownPage holds the anchors and the links of one file.
type markdownPage struct {
	anchors []string
	links   []markdownLink
}

type markdownLink struct {
	line   int
	target string
}

// parseMarkdown reads the headings and links outside code.
func parseMarkdown(text string) markdownPage {
	var page markdownPage
	inCode := false
	for i, line := range strings.Split(text, "\n") {
		if fence.MatchString(line) {
			inCode = !inCode
		}
		if inCode {
			continue
		}
		if match := heading.FindStringSubmatch(line); match != nil {
			page.addAnchor(match[1])
		}
		for _, match := range linkTarget.FindAllStringSubmatch(codeSpan.ReplaceAllString(line, "code"), -1) {
			page.links = append(page.links, markdownLink{line: i + 1, target: match[1] + match[2]})
		}
	}
	return page
}

// addAnchor adds a heading's anchor as GitHub spells it, with a number if the page has it already.
func (p *markdownPage) addAnchor(title string) {
	plain := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title), ""), " ", "-")
	anchor := plain
	for n := 1; slices.Contains(p.anchors, anchor); n++ {
		anchor = fmt.Sprintf("%s-%d", plain, n)
	}
	p.anchors = append(p.anchors, anchor)
}

// markdownPages returns the Markdown files outside testdata, by their paths.
func markdownPages(t *testing.T, files fs.FS) map[string]markdownPage {
	t.Helper()
	pages := map[string]markdownPage{}
	require.NoError(t, fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && isNotOurWriting(files, name) {
			return fs.SkipDir
		}
		if entry.IsDir() || path.Ext(name) != ".md" {
			return nil
		}
		text, err := fs.ReadFile(files, name)
		pages[name] = parseMarkdown(string(text))
		return err
	}))
	require.NotEmpty(t, pages)
	return pages
}

// isNotOurWriting reports test data, git's folder, and a CMake build folder, which holds the pages of other projects.
func isNotOurWriting(files fs.FS, dir string) bool {
	_, err := fs.Stat(files, path.Join(dir, "CMakeCache.txt"))
	return err == nil || path.Base(dir) == "testdata" || path.Base(dir) == ".git"
}

// brokenLinks describes each relative link that leads to no file, or to no heading of a page.
func brokenLinks(t *testing.T, files fs.FS) []string {
	t.Helper()
	pages := markdownPages(t, files)
	var faults []string
	for name, page := range pages {
		for _, link := range page.links {
			if cause := whyBroken(files, pages, name, link.target); cause != "" {
				faults = append(faults, fmt.Sprintf("%s:%d: %s: %s", name, link.line, link.target, cause))
			}
		}
	}
	slices.Sort(faults)
	return faults
}

// whyBroken returns "" if a link of the page from resolves, or leaves the repository for another site.
func whyBroken(files fs.FS, pages map[string]markdownPage, from, link string) string {
	target, err := url.Parse(link)
	if err != nil {
		return "it is not a URL"
	}
	if target.IsAbs() {
		return ""
	}
	file := from
	if target.Path != "" {
		file = path.Join(path.Dir(from), target.Path)
	}
	if _, err := fs.Stat(files, file); err != nil {
		return "there is no such file"
	}
	page, isPage := pages[file]
	if isPage && target.Fragment != "" && !slices.Contains(page.anchors, target.Fragment) {
		return "there is no such heading"
	}
	return ""
}

func TestBrokenLinks(t *testing.T) {
	const other = "# Title\n## `add(<key> ...)`\n## It's [CPM.cmake](b.md)\n## `--json`\n## Title\n```\n# Comment\n```\n"
	for _, c := range []struct {
		name, text, want string
	}{
		{"a page and a folder", "[a](b.md), [b](../docs)", ""},
		{"headings with punctuation", "[a](b.md#addkey-) [b](b.md#its-cpmcmake) [c](b.md#--json)", ""},
		{"a repeated heading", "[a](b.md#title-1)", ""},
		{"a heading of the same page", "# Here\n[a](#here)", ""},
		{"another site", "[a](https://example.com/c.md#d)", ""},
		{"code", "`[a](c.md)`\n```\n[a](c.md)\n```", ""},
		{"a missing file", "\n[`a`](c.md)", "docs/a.md:2: c.md: there is no such file"},
		{"a link over two lines", "[a\nb](c.md)", "docs/a.md:2: c.md: there is no such file"},
		{"a reference", "[a]: c.md", "docs/a.md:1: c.md: there is no such file"},
		{"a heading of another page", "[a](#title)", "docs/a.md:1: #title: there is no such heading"},
		{"a comment in code", "[a](b.md#comment)", "docs/a.md:1: b.md#comment: there is no such heading"},
	} {
		t.Run(c.name, func(t *testing.T) {
			files := fstest.MapFS{
				"docs/a.md":            {Data: []byte(c.text)},
				"docs/b.md":            {Data: []byte(other)},
				"testdata/a.md":        {Data: []byte("[a](absent.md)")},
				"build/CMakeCache.txt": {},
				"build/_deps/a.md":     {Data: []byte("[a](absent.md)")},
			}
			assert.Equal(t, c.want, strings.Join(brokenLinks(t, files), "\n"))
		})
	}
}

func TestMarkdownLinksResolve(t *testing.T) {
	for _, fault := range brokenLinks(t, checkout) {
		t.Error(fault)
	}
}
