package cmakeeval

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestArguments(t *testing.T) {
	tests := []struct {
		name, text string
		want       []Argument
	}{
		{
			name: "three kinds of quoting",
			text: `f(a "b c" [[d]])`,
			want: []Argument{{Unquoted, "a"}, {Quoted, "b c"}, {Bracketed, "d"}},
		},
		{
			name: "brackets with a level",
			text: `f([==[
]] ]=] "#]==])`,
			want: []Argument{{Bracketed, `]] ]=] "#`}},
		},
		{
			name: "comments between arguments",
			text: `f(a #[[ ) ]] b # )
 c)`,
			want: []Argument{{Unquoted, "a"}, {Unquoted, "b"}, {Unquoted, "c"}},
		},
		{
			name: "comment right after a word",
			text: `f(a#b
)`,
			want: []Argument{{Unquoted, "a"}},
		},
		{
			name: "escapes",
			text: `f("a\"#)" b\ c\))`,
			want: []Argument{{Quoted, `a\"#)`}, {Unquoted, `b\ c\)`}},
		},
		{
			name: "legacy unquoted forms",
			text: `f(-DA="b c" $(MAKE) x[[y [=z)`,
			want: []Argument{{Unquoted, `-DA="b c"`}, {Unquoted, "$(MAKE)"}, {Unquoted, "x[[y"}, {Unquoted, "[=z"}},
		},
		{
			name: "nested parentheses",
			text: "f(NOT(a))",
			want: []Argument{{Unquoted, "NOT"}, {Unquoted, "("}, {Unquoted, "a"}, {Unquoted, ")"}},
		},
		{
			name: "template with CRLF",
			text: "@INIT@\r\nF\t(\"a\r\nb\")",
			want: []Argument{{Quoted, "a\nb"}},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			commands, err := ParseCommands(test.text)
			require.NoError(t, err)
			require.Len(t, commands, 1)
			assert.Equal(t, "f", commands[0].Name)
			assert.Equal(t, test.want, commands[0].Args)
		})
	}
}

func TestErrors(t *testing.T) {
	tests := []struct{ name, text, want string }{
		{
			name: "unclosed command",
			text: `
f(a
`,
			want: `line 2: f( has no closing ")"`,
		},
		{
			name: "unclosed quote",
			text: `f(
"a)`,
			want: "line 2: a quote is not closed",
		},
		{
			name: "unclosed bracket",
			text: "f([=[a]])",
			want: "line 1: a bracket has no closing ]=]",
		},
		{
			name: "unclosed bracket comment",
			text: "#[[ a",
			want: "line 1: a bracket has no closing ]]",
		},
		{
			name: "newline after the name",
			text: `f
()`,
			want: `line 1: "(" must follow "f"`,
		},
		{
			name: "extra parenthesis",
			text: "f())",
			want: `line 1: ")" cannot start a command`,
		},
		{
			name: "NUL",
			text: "\nf(\x00)",
			want: "line 2: a NUL character",
		},
		{
			name: "mismatched end",
			text: `if(a)
foreach(b)
endif()`,
			want: "line 2: foreach() has no endforeach()",
		},
		{
			name: "second else",
			text: `if(a)
else()
else()
endif()`,
			want: "line 2: else() has no endif()",
		},
		{
			name: "end with no block",
			text: `f()
endmacro()`,
			want: "line 2: endmacro() is outside its block",
		},
		{
			name: "deep nesting",
			text: strings.Repeat("if(a)\n", 10_000),
			want: "line 501: blocks are nested more than 500 deep",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := parseTree(test.text)
			assert.EqualError(t, err, test.want)
		})
	}
}

func TestTree(t *testing.T) {
	tree, err := parseTree(`IF(a)
 x()
ElseIf(b)
 foreach(i)
  y()
 endforeach()
else()
 z()
endif()
w()`)
	require.NoError(t, err)
	require.Len(t, tree, 2)
	assert.Equal(t, "x", tree[0].Body[0].Name)
	assert.Equal(t, "y", tree[0].Else.Body[0].Body[0].Name)
	assert.Equal(t, 8, tree[0].Else.Else.Body[0].Line)
}

// A writer makes up a file, and the commands that it must parse as.
type writer struct {
	*rand.Rand
	strings.Builder
}

// some joins up to most pieces, each chosen at random.
func (w *writer) some(most int, pieces ...string) string {
	text := ""
	for range w.IntN(most + 1) {
		text += pieces[w.IntN(len(pieces))]
	}
	return text
}

func (w *writer) space() {
	w.WriteString(" " + w.some(3, " ", "\t", "\n", "\r\n", "# f(\"\n", "#[[ )\n\" ]] ", "#[=[ ]] ]=] ", "#[\n"))
}

func (w *writer) argument() Argument {
	switch w.IntN(3) {
	case 0:
		text := "a" + w.some(5, "b", "${c}", ";", "[", "]", "=", `\ `, `\"`, `\#`, `\(`, `\\`, "é", "@")
		w.WriteString(text)
		return Argument{Unquoted, text}
	case 1:
		text := w.some(6, "a", " ", "\n", "#", "(", ")", "[[", `\"`, `\\`, "\\\n", "${b}")
		w.WriteString(`"` + text + `"`)
		return Argument{Quoted, text}
	}
	level := "==" + w.some(2, "=")
	text := w.some(6, "a", "\n", `"`, `\`, ")", "#", "]] ", "]=] ", "[[")
	w.WriteString("[" + level + "[\n" + text + "]" + level + "]")
	return Argument{Bracketed, text}
}

func (w *writer) file() (commands []Command) {
	for range w.IntN(5) {
		w.space()
		name := "_" + w.some(5, "a", "B", "_", "1")
		command := Command{Name: strings.ToLower(name), Line: 1 + strings.Count(w.String(), "\n")}
		w.WriteString(name + w.some(2, " ", "\t") + "(")
		for range w.IntN(5) {
			command.Args = append(command.Args, w.argument())
			w.space()
		}
		w.WriteString(")\n")
		commands = append(commands, command)
	}
	return commands
}

func TestLayoutNeverChangesTheCommands(t *testing.T) {
	for seed := range uint64(2000) {
		w := writer{Rand: rand.New(rand.NewPCG(seed, 0))}
		want := w.file()
		got, err := ParseCommands(w.String())
		require.NoError(t, err, "seed %d:\n%s", seed, w.String())
		require.Equal(t, want, got, "seed %d:\n%s", seed, w.String())
	}
}

func TestATruncatedFileNeverGivesOtherCommands(t *testing.T) {
	for seed := range uint64(200) {
		w := writer{Rand: rand.New(rand.NewPCG(seed, 1))}
		want := w.file()
		text := w.String()
		for end := range len(text) {
			if got, err := ParseCommands(text[:end]); err == nil && got != nil {
				require.Equal(t, want[:len(got)], got, "seed %d:\n%s", seed, text[:end])
			}
		}
	}
}

// FuzzParse checks that a syntax error has a line in the file, and that what parses
// parses alike when it is printed again.
func FuzzParse(f *testing.F) {
	for seed := range uint64(20) {
		w := writer{Rand: rand.New(rand.NewPCG(seed, 2))}
		w.file()
		f.Add(w.String())
	}
	f.Add("if((a) OR b\"c d\")\nelse()\nendif()\n@A@")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := parseTree(text); err != nil {
			var syntaxErr *SyntaxError
			require.ErrorAs(t, err, &syntaxErr)
			require.True(t, 1 <= syntaxErr.Line && syntaxErr.Line <= 1+strings.Count(text, "\n"))
			return
		}
		commands, _ := ParseCommands(strings.ReplaceAll(text, "\r", " "))
		for _, command := range commands {
			printed := command.Name + "("
			level := strings.Repeat("=", len(text))
			for _, arg := range command.Args {
				delimiters := map[Quoting][2]string{
					Quoted:    {`"`, `"`},
					Bracketed: {"[" + level + "[\n", "]" + level + "]"},
				}[arg.Quoting]
				printed += delimiters[0] + arg.Text + delimiters[1] + "\n"
			}
			again, err := ParseCommands(printed + ")")
			require.NoError(t, err)
			require.Equal(t, command.Args, again[0].Args)
		}
	})
}

func TestLayoutsPointIntoTheTextAsItIs(t *testing.T) {
	text := "# é\r\n  Set (A # why\r\n \"b c\" [=[d]=])\r\nendif()"
	commands, layouts, err := ParseLayouts(text)
	require.NoError(t, err)
	var got []string
	for _, layout := range layouts {
		for _, span := range append([]Span{layout.Span}, layout.ArgSpans...) {
			got = append(got, text[span.Start:span.End])
		}
	}
	assert.Equal(t, []string{"Set (A # why\r\n \"b c\" [=[d]=])", "A", `"b c"`, "[=[d]=]", "endif()"}, got)
	assert.Equal(t, 4, commands[1].Line)
}
