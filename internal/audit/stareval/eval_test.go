package stareval

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

type files = map[string]string

// shown returns the attribute v of each call of show(), with "?" for what is unknown.
func shown(project files) (string, *Result) {
	fsys := fstest.MapFS{}
	for name, text := range project {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	result := Run(workspace.Open(fsys), slices.Collect(maps.Keys(project)), project)
	var out strings.Builder
	for _, call := range result.Calls {
		if call.Rule == "show" {
			out.WriteString("<" + strings.ReplaceAll(partial.Blank(strings.Join(Texts(call.Attrs["v"]), "|")), partial.Mark, "?") + ">")
		}
	}
	return out.String(), result
}

var expressions = map[string]string{
	`"a" + "b" + str(1 + 2)`:                                          "ab3",
	`["%s-%d%%" % ("a", 1), "v%s" % "1"]`:                             "a-1%|v1",
	`["{}{}{{x}}".format("a", 1), "{1}{0}{n}".format(0, 1, n = "z")]`: "a1{x}|10z",
	`"{a}".format(**{"a": "b"})`:                                      "b",
	`["1.2.3".replace(".", "_"), "1.2.3".replace(".", "", 1)]`:        "1_2_3|12.3",
	`"a/b/c".split("/", 1) + "a/b/c".rsplit("/", 1)`:                  "a|b/c|a/b|c",
	`["a/b/c".split("/")[-1], "a/b/c".rpartition("/")[0]]`:            "c|a/b",
	`["vv1".lstrip("v"), "vv1".removeprefix("v"), "aB".upper()]`:      "1|v1|AB",
	`["abcdef"[1:-2], "abc"[:9], ".".join(["1", "2", "3"][:2])]`:      "bcd|abc|1.2",
	`[k + v for k, v in {"a": "1", "b": "2"}.items() if k != "a"]`:    "b2",
	`{k: k * 2 for k in range(3)}[2]`:                                 "4",
	`[struct(a = "x").a, dict(a = 1).get("b", "d"), None or "e"]`:     "x|d|e",
	`(dict({"a": 1}, b = 2) | {"a": 3}).values()`:                     "3|2",
	`"y" if "a" in ["a"] and not "v1".startswith("x") else "n"`:       "y",
	`[i for i, _ in enumerate(sorted(["b", "a"]))] + [len("abc")]`:    "0|1|3",
	`(lambda x, y = "b": x + y)("a")`:                                 "ab",
	`str(Label(":x.patch"))`:                                          "//:x.patch",
	`["h/" + OTHER, "h/%s.zip" % OTHER, "{}/x".format(other.field)]`:  "h/?|h/?.zip|?/x",
	`[("a" + OTHER).upper(), "a".title(), "%r" % "a", {}[OTHER]]`:     "?|?|?|?",
	`"h/1" if OTHER else "h/2"`:                                       "h/?",
	`["a"] + OTHER`:                                                   "a|?",
	`[x for x in ["a"] if OTHER]`:                                     "?",
}

func TestExpressions(t *testing.T) {
	for expression, want := range expressions {
		got, result := shown(files{"WORKSPACE": "show(v = " + expression + ")"})
		assert.Equal(t, "<"+want+">", got, expression)
		assert.Empty(t, result.Gaps)
	}
}

func TestStatements(t *testing.T) {
	for body, want := range map[string]string{
		"v = '1'\nif OTHER:\n  v = '2'\nshow(v = v)":                                   "<?>",
		"if OTHER:\n  show(v = 1)\nelif False:\n  show(v = 2)\nelse:\n  show(v = 3)":   "<1><3>",
		"v = '1'\nif OTHER:\n  v = '2'\n  fail('no')\nshow(v = v)":                     "<1>",
		"if OTHER:\n  return\nshow(v = 1)":                                             "<1>",
		"l = ['a']\nl.append('b')\nl += ['c']\nshow(v = l)\nl.clear()":                 "<a|b|c>",
		"l = []\nif OTHER:\n  l.append('b')\nshow(v = l)":                              "<?>",
		"d = {'v': '1'}\nif OTHER:\n  d['v'] = '2'\nshow(**d)":                         "<?>",
		"d = {'v': '1'}\nd.update(OTHER)\nshow(**d)":                                   "<?>",
		"d = {'w': '1'}\nd['v'] = d.pop('w') + d.pop('w', '2')\nshow(**d)":             "<12>",
		"for i in [1, 2, 3]:\n  if i == 1:\n    continue\n  show(v = i)\n  break":      "<2>",
		"for i in [1, 2]:\n  v = i\n  if OTHER:\n    break\nshow(v = v)":               "<?>",
		"for i in [1, 2]:\n  if OTHER:\n    continue\n  show(v = i)":                   "<1><2>",
		"v = 1\nfor i in OTHER:\n  v = 2\nshow(v = v)":                                 "<?>",
		"def g():\n  if OTHER:\n    return 1\n  return 2\nshow(v = g())":               "<?>",
		"def g(a, *b, c = 3, **d):\n  show(v = [a, c] + b + d.keys())\ng(1, 2, e = 4)": "<1|3|2|e>",
		"def g(v = 1):\n  show(v = v)\ng(**OTHER)":                                     "<?>",
		"f()\nshow(v = 1)": "<1>",
	} {
		got, result := shown(files{"a.bzl": "def f():\n  " + strings.ReplaceAll(body, "\n", "\n  ")})
		assert.Equal(t, want, got, body)
		assert.Empty(t, result.Gaps)
	}
}

func TestLoads(t *testing.T) {
	got, _ := shown(files{
		"WORKSPACE": "workspace(name = 'me')\nload('@me//p:a.bzl', go = 'f')\nload('@other//:a.bzl', 'X')\ngo('given' + X)",
		"p/BUILD":   "",
		"p/a.bzl":   "load(':d/b.bzl', 'B')\ndef f(v = 'default'):\n  show(v = [v, B])\ndef unused(v = 'default'):\n  show(v = v)",
		"p/d/b.bzl": "load('//p:a.bzl', 'f')\nB = Label(':b')",
	})
	assert.Equal(t, "<given?|//p:b><default>", got)
}

func TestEvaluationIsBounded(t *testing.T) {
	got, result := shown(files{"a.bzl": "def f():\n  s, l = 'x', [1]\n  for i in range(99):\n    s, l = s + s.replace('x', s), l + l\n  show(v = s)"})
	assert.True(t, strings.HasSuffix(got, "?>"))
	assert.Less(t, len(got), partial.MaxLength)
	require.Len(t, result.Gaps, 1)
	assert.Contains(t, result.Gaps[0].Message, "a list of more than 100000 items")

	_, result = shown(files{"WORKSPACE": "[0 for a in range(9999) for b in range(9999) for c in range(9999) if c < 0]"})
	require.Len(t, result.Gaps, 1)
	assert.Contains(t, result.Gaps[0].Message, "takes more than")
}

func FuzzRun(f *testing.F) {
	for expression := range expressions {
		f.Add("def f(a, *b, **c):\n  for x in a:\n    show(v = " + expression + ")\nf([1])")
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, _ := shown(files{"a.bzl": text})
		second, _ := shown(files{"a.bzl": text})
		require.Equal(t, first, second)
	})
}
