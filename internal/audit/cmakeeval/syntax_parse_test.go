package cmakeeval

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestArguments(t *testing.T) {
	for text, want := range map[string][]Argument{
		`f(a "b c" [[d]])`:              {{Unquoted, "a"}, {Quoted, "b c"}, {Bracketed, "d"}},
		"f([==[\n]] ]=] \"#]==])":       {{Bracketed, `]] ]=] "#`}},
		"f(a #[[ ) ]] b # )\n c)":       {{Unquoted, "a"}, {Unquoted, "b"}, {Unquoted, "c"}},
		"f(a#b\n)":                      {{Unquoted, "a"}},
		`f("a\"#)" b\ c\))`:             {{Quoted, `a\"#)`}, {Unquoted, `b\ c\)`}},
		`f(-DA="b c" $(MAKE) x[[y [=z)`: {{Unquoted, `-DA="b c"`}, {Unquoted, "$(MAKE)"}, {Unquoted, "x[[y"}, {Unquoted, "[=z"}},
		"f(NOT(a))":                     {{Unquoted, "NOT"}, {Unquoted, "("}, {Unquoted, "a"}, {Unquoted, ")"}},
		"@INIT@\r\nF\t(\"a\r\nb\")":     {{Quoted, "a\nb"}},
	} {
		commands, err := Parse(text)
		require.NoError(t, err, text)
		require.Len(t, commands, 1, text)
		assert.Equal(t, "f", commands[0].Name)
		assert.Equal(t, want, commands[0].Args, text)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"\nf(a\n":                         `line 2: f( has no closing ")"`,
		"f(\n\"a)":                        "line 2: a quote is not closed",
		"f([=[a]])":                       "line 1: a bracket has no closing ]=]",
		"#[[ a":                           "line 1: a bracket has no closing ]]",
		"f\n()":                           `line 1: "(" must follow "f"`,
		"f())":                            `line 1: ")" cannot start a command`,
		"\nf(\x00)":                       "line 2: a NUL character",
		"if(a)\nforeach(b)\nendif()":      "line 2: foreach() has no endforeach()",
		"if(a)\nelse()\nelse()\nendif()":  "line 2: else() has no endif()",
		"f()\nendmacro()":                 "line 2: endmacro() is outside its block",
		strings.Repeat("if(a)\n", 10_000): "line 501: blocks are nested more than 500 deep",
	} {
		_, err := ParseTree(text)
		assert.EqualError(t, err, want)
	}
}

func TestTree(t *testing.T) {
	tree, err := ParseTree("IF(a)\n x()\nElseIf(b)\n foreach(i)\n  y()\n endforeach()\nelse()\n z()\nendif()\nw()")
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
	level, text := "=="+w.some(2, "="), w.some(6, "a", "\n", `"`, `\`, ")", "#", "]] ", "]=] ", "[[")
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
		got, err := Parse(w.String())
		require.NoError(t, err, "seed %d:\n%s", seed, w.String())
		require.Equal(t, want, got, "seed %d:\n%s", seed, w.String())
	}
}

func TestATruncatedFileNeverGivesOtherCommands(t *testing.T) {
	for seed := range uint64(200) {
		w := writer{Rand: rand.New(rand.NewPCG(seed, 1))}
		want, text := w.file(), w.String()
		for end := range len(text) {
			if got, err := Parse(text[:end]); err == nil && got != nil {
				require.Equal(t, want[:len(got)], got, "seed %d:\n%s", seed, text[:end])
			}
		}
	}
}

// FuzzParse checks that a fault has a line in the file, and that what parses
// parses alike when it is printed again.
func FuzzParse(f *testing.F) {
	for seed := range uint64(20) {
		w := writer{Rand: rand.New(rand.NewPCG(seed, 2))}
		w.file()
		f.Add(w.String())
	}
	f.Add("if((a) OR b\"c d\")\nelse()\nendif()\n@A@")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := ParseTree(text); err != nil {
			var fault *SyntaxError
			require.ErrorAs(t, err, &fault)
			require.True(t, 1 <= fault.Line && fault.Line <= 1+strings.Count(text, "\n"))
			return
		}
		commands, _ := Parse(strings.ReplaceAll(text, "\r", " "))
		for _, command := range commands {
			printed, level := command.Name+"(", strings.Repeat("=", len(text))
			for _, arg := range command.Args {
				delimiters := map[Quoting][2]string{Quoted: {`"`, `"`}, Bracketed: {"[" + level + "[\n", "]" + level + "]"}}[arg.Quoting]
				printed += delimiters[0] + arg.Text + delimiters[1] + "\n"
			}
			again, err := Parse(printed + ")")
			require.NoError(t, err)
			require.Equal(t, command.Args, again[0].Args)
		}
	})
}
