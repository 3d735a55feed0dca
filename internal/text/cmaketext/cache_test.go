package cmaketext

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A variable that is written as CMake writes it is read back, whatever stands around it.
func FuzzParseCache(f *testing.F) {
	f.Add("a_DIR", `C:/a=b;"c"`, "")
	f.Add("Qt::Core_DIR", "/srv/caf\xe9 ", "x:y=z")
	f.Fuzz(func(t *testing.T, name, value, before string) {
		isBadName := name == "" || name[0] == '#' || strings.Contains(name, `"`)
		if isBadName || strings.HasPrefix(value, "'") || strings.ContainsAny(name+value, "\r\n") {
			t.Skip()
		}
		left := name
		right := value
		if strings.Contains(name, ":") || strings.HasPrefix(name, "//") {
			left = `"` + name + `"`
		}
		if strings.TrimRight(value, " \t") != value {
			right = "'" + value + "'"
		}
		text := fmt.Sprintf("# A\n%s\n%s:PATH=%s\n//%[2]s:PATH=old\n#%[2]s:PATH=old\n", before, left, right)
		for _, saved := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")} {
			assert.Equal(t, value, parseCache([]byte(saved))[name])
		}
	})
}
