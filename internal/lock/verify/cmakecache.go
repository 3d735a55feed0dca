package verify

import (
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// parseCMakeCache reads the NAME:TYPE=VALUE lines of CMakeCache.txt. CMake puts a name that
// has a colon in double quotes, and a value that ends in white space in single ones.
func parseCMakeCache(data []byte) map[string]string {
	text, _ := input.Decode(data)
	cache := map[string]string{}
	for line := range strings.Lines(string(text)) {
		if strings.HasPrefix(line, "//") || strings.HasPrefix(line, "#") {
			continue
		}
		name, rest, _ := strings.Cut(line, ":")
		if quoted, ok := strings.CutPrefix(line, `"`); ok {
			name, rest, _ = strings.Cut(quoted, `":`)
		}
		_, value, ok := strings.Cut(strings.TrimRight(rest, " \t\r\n"), "=")
		if len(value) >= 2 && value[0] == '\'' && value[len(value)-1] == '\'' {
			value = value[1 : len(value)-1]
		}
		if ok {
			cache[name] = value
		}
	}
	return cache
}
