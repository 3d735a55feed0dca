package cmaketext

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// ReadCache returns the cache variables of a build folder.
func ReadCache(dir string) (map[string]string, error) {
	text, err := os.ReadFile(filepath.Join(dir, "CMakeCache.txt"))
	if err != nil {
		return nil, fmt.Errorf("%s has no CMakeCache.txt; name a build folder that has been configured", dir)
	}
	return parseCache(text), nil
}

// parseCache reads the NAME:TYPE=VALUE lines of CMakeCache.txt. CMake puts a name that
// has a colon in double quotes, and a value that ends in white space in single ones.
func parseCache(data []byte) map[string]string {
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
