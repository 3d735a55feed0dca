package compare

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTokens(t *testing.T) {
	for name, want := range map[string][]string{
		"punctuators":      {"a", "<<=", "b", "->*", "c", "...", "::", "d"},
		"numbers":          {"1'000", "*", "1e+5f", "*", ".5", "*", "0x1p-3"},
		"strings":          {`u8"a \" b"_s`, ",", `L'\''`, ",", `"'"`},
		"raw strings":      {"R\"x(a)\"\n)x\"", ",", `LR"(\)"`},
		"no raw string":    {"VAR", `"(a"`, ")"},
		"an unclosed char": {"it", "'s so"},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, want, slices.Collect(tokensOf(strings.Join(want, "")))) })
	}
}

// Whatever a compiler prints, the parser ends, and the tokens lose nothing but space.
func FuzzOutput(f *testing.F) {
	f.Add("# 1 \"a.c\"\n# 1 \"b.h\" 1\n#define A 1\nint a = R\"(\n)\";\n# 2 \"a.c\" 2\n")
	f.Add("# 1 \"<built-in>\" 2\n# 9 \"\n'\\")
	f.Fuzz(func(t *testing.T, text string) {
		parseOutput(text, &unit{file: "/a.c"}, &atlas{}, false)
		readDeclarations(text)
		dense := strings.NewReplacer(" ", "", "\t", "", "\r", "", "\n", "", "\f", "", "\v", "").Replace
		assert.Equal(t, dense(text), dense(strings.Join(slices.Collect(tokensOf(text)), "")))
	})
}
