package message

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWrap(t *testing.T) {
	for name, test := range map[string]struct{ line, want string }{
		"a line that fits":      {"one two  three", "one two  three"},
		"spaces inside stay":    {"ok   one two three four", "ok   one two\n  three four"},
		"an indent stays":       {"    one two three four", "    one two\n  three four"},
		"a command stays whole": {"run `lockstep lock a`, then go", "run\n  `lockstep lock a`,\n  then go"},
		"a quoted directive":    {`please add "# gazelle:a b"`, "please add\n  \"# gazelle:a b\""},
		"an unclosed quote":     {`one "two three four five`, "one \"two three\n  four five"},
		"a long first word":     {"abcdefghijklmnopqrstuvwxyz b", "abcdefghijklmnopqrstuvwxyz\n  b"},
		"letters, not bytes":    {"été été été été", "été été été été"},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, test.want, Wrap(test.line, 15, "  ")) })
	}
}

func TestList(t *testing.T) {
	for names, want := range map[string]string{
		"":          "",
		"a":         "a",
		"a b":       "a and b",
		"a b c d":   "a, b, c and d",
		"a b c d e": "a, b, c and 2 more",
	} {
		t.Run(names, func(t *testing.T) { assert.Equal(t, want, List(strings.Fields(names))) })
	}
}

func TestTable(t *testing.T) {
	table := Table{Headings: []string{"NAME", "TAG", "SOURCE"}, Narrow: 2}
	table.Add("été", "v1", "a\tb")
	table.Add("", "", "second")
	table.Remark("a remark, which is never too wide")

	const wide = "NAME  TAG  SOURCE\nété   v1   a\\tb\n           second\n        a remark, which is never too wide\n"
	assert.Equal(t, wide, table.Text(0))
	assert.Equal(t, wide, table.Text(17))
	assert.Equal(t, "NAME  TAG\nété   v1\n  source: a\\tb\n  source: second\n"+
		"  a remark, which is never too wide\n", table.Text(16))
}

func TestAStyleSeesNoSecret(t *testing.T) {
	var out strings.Builder
	w := &Writer{Out: &out}
	w.SetStyle(func(line string) string { return "<" + line + ">" })
	_, err := w.To(&out).Write([]byte("https://host/a?token=secret\r\n\n"))
	assert.NoError(t, err)
	assert.Equal(t, "<https://host/a?token=***>\r\n<>\n", out.String())
}
