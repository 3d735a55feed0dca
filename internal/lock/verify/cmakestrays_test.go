package verify

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestLibraryVariables(t *testing.T) {
	for _, test := range []struct{ name, module, libraries, want string }{
		{"a library of the package's name", "birch", "birch;oak", "pkgcfg_lib_PC_oak"},
		{"a module of the package's name", "liboak", "o;m", "pkgcfg_lib_PC_o"},
		{"a name that only ends alike", "red_oak", "red_oak", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			b := cmakeBuild{cache: map[string]string{"PC_MODULE_NAME": test.module, "PC_LIBRARIES": test.libraries}}
			assert.Equal(t, strings.Fields(test.want), append([]string{}, b.libraryVariables("Oak")...))
		})
	}
}

func TestGeneratedTextHasEachConfiguration(t *testing.T) {
	dir := t.TempDir()
	testhost.Tree{"CMakeFiles/impl-Debug.ninja": "LINK_LIBRARIES = /lib/liboak.so\n"}.Write(t, dir)
	assert.Contains(t, generatedText(dir), "/lib/liboak.so")
}
