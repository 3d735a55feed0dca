package stareval

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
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
			texts := partial.Blank(strings.Join(Texts(call.Attrs["v"]), "|"))
			out.WriteString("<" + strings.ReplaceAll(texts, partial.Mark, "?") + ">")
		}
	}
	return out.String(), result
}

// expressions holds expressions, and what show() prints for them.
var expressions = []struct{ name, expression, want string }{
	{
		name:       "addition",
		expression: `"a" + "b" + str(1 + 2)`,
		want:       "ab3",
	},
	{
		name:       "percent",
		expression: `["%s-%d%%" % ("a", 1), "v%s" % "1"]`,
		want:       "a-1%|v1",
	},
	{
		name:       "format",
		expression: `["{}{}{{x}}".format("a", 1), "{1}{0}{n}".format(0, 1, n = "z")]`,
		want:       "a1{x}|10z",
	},
	{
		name:       "format with kwargs",
		expression: `"{a}".format(**{"a": "b"})`,
		want:       "b",
	},
	{
		name:       "any, all and the order of strings",
		expression: `[all([c.isdigit() or c >= "a" for c in "1f".elems()]), any([0, ""]), any([x(), 1]), all([x(), 1])]`,
		want:       "True|False|True|?",
	},
	{
		name:       "replace",
		expression: `["1.2.3".replace(".", "_"), "1.2.3".replace(".", "", 1)]`,
		want:       "1_2_3|12.3",
	},
	{
		name:       "split and rsplit",
		expression: `"a/b/c".split("/", 1) + "a/b/c".rsplit("/", 1)`,
		want:       "a|b/c|a/b|c",
	},
	{
		name:       "negative index and rpartition",
		expression: `["a/b/c".split("/")[-1], "a/b/c".rpartition("/")[0]]`,
		want:       "c|a/b",
	},
	{
		name:       "stripping and case",
		expression: `["vv1".lstrip("v"), "vv1".removeprefix("v"), "aB".upper()]`,
		want:       "1|v1|AB",
	},
	{
		name:       "slices",
		expression: `["abcdef"[1:-2], "abc"[:9], ".".join(["1", "2", "3"][:2])]`,
		want:       "bcd|abc|1.2",
	},
	{
		name:       "list comprehension",
		expression: `[k + v for k, v in {"a": "1", "b": "2"}.items() if k != "a"]`,
		want:       "b2",
	},
	{
		name:       "dict comprehension",
		expression: `{k: k * 2 for k in range(3)}[2]`,
		want:       "4",
	},
	{
		name:       "struct, get and or",
		expression: `[struct(a = "x").a, dict(a = 1).get("b", "d"), None or "e"]`,
		want:       "x|d|e",
	},
	{
		name:       "dict union",
		expression: `(dict({"a": 1}, b = 2) | {"a": 3}).values()`,
		want:       "3|2",
	},
	{
		name:       "decided condition",
		expression: `"y" if "a" in ["a"] and not "v1".startswith("x") else "n"`,
		want:       "y",
	},
	{
		name:       "enumerate, sorted and len",
		expression: `[i for i, _ in enumerate(sorted(["b", "a"]))] + [len("abc")]`,
		want:       "0|1|3",
	},
	{
		name:       "lambda",
		expression: `(lambda x, y = "b": x + y)("a")`,
		want:       "ab",
	},
	{
		name:       "Label",
		expression: `str(Label(":x.patch"))`,
		want:       "//:x.patch",
	},
	{
		name:       "unknown part of a string",
		expression: `["h/" + OTHER, "h/%s.zip" % OTHER, "{}/x".format(other.field)]`,
		want:       "h/?|h/?.zip|?/x",
	},
	{
		name:       "unknown results",
		expression: `[("a" + OTHER).upper(), "a".title(), "%r" % "a", {}[OTHER]]`,
		want:       "?|?|?|?",
	},
	{
		name:       "undecided condition",
		expression: `"h/1" if OTHER else "h/2"`,
		want:       "h/?",
	},
	{
		name:       "unknown part of a list",
		expression: `["a"] + OTHER`,
		want:       "a|?",
	},
	{
		name:       "undecided filter",
		expression: `[x for x in ["a"] if OTHER]`,
		want:       "?",
	},
}

func TestExpressions(t *testing.T) {
	for _, test := range expressions {
		t.Run(test.name, func(t *testing.T) {
			got, result := shown(files{"WORKSPACE": "show(v = " + test.expression + ")"})
			assert.Equal(t, "<"+test.want+">", got)
			assert.Empty(t, result.Gaps)
		})
	}
}

func TestStatements(t *testing.T) {
	tests := []struct{ name, body, want string }{
		{
			name: "one arm changes a variable",
			body: `v = '1'
if OTHER:
  v = '2'
show(v = v)`,
			want: "<?>",
		},
		{
			name: "only possible arms are followed",
			body: `if OTHER:
  show(v = 1)
elif False:
  show(v = 2)
else:
  show(v = 3)`,
			want: "<1><3>",
		},
		{
			name: "fail ends an arm",
			body: `v = '1'
if OTHER:
  v = '2'
  fail('no')
show(v = v)`,
			want: "<1>",
		},
		{
			name: "uncertain return",
			body: `if OTHER:
  return
show(v = 1)`,
			want: "<1>",
		},
		{
			name: "list changed in place",
			body: `l = ['a']
l.append('b')
l += ['c']
show(v = l)
l.clear()`,
			want: "<a|b|c>",
		},
		{
			name: "uncertain append",
			body: `l = []
if OTHER:
  l.append('b')
show(v = l)`,
			want: "<?>",
		},
		{
			name: "uncertain assignment to a key",
			body: `d = {'v': '1'}
if OTHER:
  d['v'] = '2'
show(**d)`,
			want: "<?>",
		},
		{
			name: "update from an unknown dict",
			body: `d = {'v': '1'}
d.update(OTHER)
show(**d)`,
			want: "<?>",
		},
		{
			name: "pop",
			body: `d = {'w': '1'}
d['v'] = d.pop('w') + d.pop('w', '2')
show(**d)`,
			want: "<12>",
		},
		{
			name: "break and continue",
			body: `for i in [1, 2, 3]:
  if i == 1:
    continue
  show(v = i)
  break`,
			want: "<2>",
		},
		{
			name: "uncertain break",
			body: `for i in [1, 2]:
  v = i
  if OTHER:
    break
show(v = v)`,
			want: "<?>",
		},
		{
			name: "uncertain continue",
			body: `for i in [1, 2]:
  if OTHER:
    continue
  show(v = i)`,
			want: "<1><2>",
		},
		{
			name: "loop over an unknown list",
			body: `v = 1
for i in OTHER:
  v = 2
show(v = v)`,
			want: "<?>",
		},
		{
			name: "two possible results",
			body: `def g():
  if OTHER:
    return 1
  return 2
show(v = g())`,
			want: "<?>",
		},
		{
			name: "kinds of parameter",
			body: `def g(a, *b, c = 3, **d):
  show(v = [a, c] + b + d.keys())
g(1, 2, e = 4)`,
			want: "<1|3|2|e>",
		},
		{
			name: "unknown kwargs hide a default",
			body: `def g(v = 1):
  show(v = v)
g(**OTHER)`,
			want: "<?>",
		},
		{
			name: "recursion",
			body: `f()
show(v = 1)`,
			want: "<1>",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, result := shown(files{"a.bzl": "def f():\n  " + strings.ReplaceAll(test.body, "\n", "\n  ")})
			assert.Equal(t, test.want, got)
			assert.Empty(t, result.Gaps)
		})
	}
}

func TestLoads(t *testing.T) {
	got, _ := shown(files{
		"WORKSPACE": `workspace(name = 'me')
load('@me//p:a.bzl', go = 'f')
load('@other//:a.bzl', 'X')
go('given' + X)`,
		"p/BUILD": "",
		"p/a.bzl": `load(':d/b.bzl', 'B')
def f(v = 'default'):
  show(v = [v, B])
def unused(v = 'default'):
  show(v = v)`,
		"p/d/b.bzl": `load('//p:a.bzl', 'f')
B = Label(':b')`,
	})
	assert.Equal(t, "<given?|//p:b><default>", got)
}

func TestEvaluationIsBounded(t *testing.T) {
	got, result := shown(files{"a.bzl": `def f():
  s, l = 'x', [1]
  for i in range(99):
    s, l = s + s.replace('x', s), l + l
  show(v = s)`})
	assert.True(t, strings.HasSuffix(got, "?>"))
	assert.Less(t, len(got), partial.MaxLength)
	require.Len(t, result.Gaps, 1)
	assert.Contains(t, result.Gaps[0].Message, "a list of more than 100000 items")

	const nestedLoops = "[0 for a in range(9999) for b in range(9999) for c in range(9999) if c < 0]"
	_, result = shown(files{"WORKSPACE": nestedLoops})
	require.Len(t, result.Gaps, 1)
	assert.Contains(t, result.Gaps[0].Message, "takes more than")
}

func FuzzRun(f *testing.F) {
	for _, test := range expressions {
		f.Add("def f(a, *b, **c):\n  for x in a:\n    show(v = " + test.expression + ")\nf([1])")
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, _ := shown(files{"a.bzl": text})
		second, _ := shown(files{"a.bzl": text})
		require.Equal(t, first, second)
	})
}
