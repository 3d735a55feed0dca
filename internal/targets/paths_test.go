package targets

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestWithoutPaths(t *testing.T) {
	files := &tree{scratch: "/run", source: "/run/a", build: "/run/build"}
	for _, c := range []struct {
		name, text, want string
		macros           []string
	}{
		{"comments", "/* From\n /run/a/b.in */ // to /run/build/b\n", "/* From\n b.in */ // to <build>/b\n", nil},
		{"a line marker", "#line 3 \"/run/a/b.y\"\n", "#line 3 \"b.y\"\n", nil},
		{
			"a macro", "#define DIR \"/run/a\"\n#define B \"b\"",
			"#define DIR " + notKept + "\n#define B \"b\"", []string{"DIR"},
		},
		{"a string that looks like a comment", `char *a = "///run/a";`, `char *a = "///run/a";`, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, macros := files.withoutPaths([]byte(c.text))
			assert.Equal(t, c.want, string(got))
			assert.Equal(t, c.macros, macros)
		})
	}
}

func TestUserOf(t *testing.T) {
	dir := t.TempDir()
	testhost.Tree{"a.h": "#define DIR \"/a\"\n// DIR\nint SUBDIR;\n", "b.c": "#ifdef DIR\n#endif\n"}.Write(t, dir)
	a := filepath.Join(dir, "a.h")
	b := filepath.Join(dir, "b.c")
	assert.Empty(t, userOf("DIR", []string{a}))
	assert.Equal(t, b, userOf("DIR", []string{a, b}))
}
