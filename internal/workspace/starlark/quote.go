package starlark

import (
	"fmt"
	"strings"
)

// Quote returns a string literal whose value is exactly text, spelled as buildifier leaves it.
func Quote(text string) string {
	plain := 0
	for plain < len(text) && !needsEscape(text[plain]) {
		plain++
	}
	if plain == len(text) {
		return `"` + text + `"`
	}
	// Each of these characters is written as a backslash and the character at the same index below.
	const (
		special = "\"\\\n\r\t"
		escapes = `"\nrt`
	)
	var out strings.Builder
	for _, c := range []byte(text) {
		if i := strings.IndexByte(special, c); i >= 0 {
			out.WriteString(`\` + escapes[i:i+1])
		} else if needsEscape(c) {
			fmt.Fprintf(&out, `\%03o`, c)
		} else {
			out.WriteByte(c)
		}
	}
	return `"` + out.String() + `"`
}

func needsEscape(c byte) bool { return c < ' ' || c == 0x7f || c == '"' || c == '\\' }
