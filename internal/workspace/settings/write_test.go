package settings

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

func TestAppendDirectives(t *testing.T) {
	const line = "# gazelle:lockstep_out deps"
	for name, c := range map[string]struct{ text, want string }{
		"an empty file":       {"", line + "\n"},
		"no last line end":    {"a()", "a()\n\n" + line + "\n"},
		"CRLF":                {"a()\r\n", "a()\r\n\r\n" + line + "\r\n"},
		"after one of ours":   {"a()\n" + line, "a()\n" + line + "\n" + line + "\n"},
		"after another's":     {"# gazelle:exclude a\n", "# gazelle:exclude a\n\n" + line + "\n"},
		"after an empty line": {"a()\n\n", "a()\n\n" + line + "\n"},
	} {
		t.Run(name, func(t *testing.T) {
			got := AppendDirectives([]byte(c.text), []starlark.Directive{NewDirective("out", "deps")})
			assert.Equal(t, c.want, string(got))
			assert.Equal(t, c.text, string(AppendDirectives([]byte(c.text), nil)))
		})
	}
}

func TestAQuotedWordIsReadBack(t *testing.T) {
	for _, text := range []string{"plain", "a b", `say "hi"`, `C:\a\`, "a\tb"} {
		words, err := splitWords(Quote(text))
		require.NoError(t, err)
		assert.Equal(t, []string{text}, words)
	}
}
