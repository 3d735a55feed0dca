package e2e

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
)

// This checks the types of all that the command imports, from source. A real
// build would compile the standard library again for each system.
func TestOtherSystemsCompile(t *testing.T) {
	t.Parallel()
	for system, cpu := range map[string]string{"darwin": "arm64", "windows": "amd64"} {
		t.Run(system, func(t *testing.T) {
			loaded, err := packages.Load(&packages.Config{
				Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedTypes | packages.NeedSyntax,
				Env:  append(os.Environ(), "GOOS="+system, "GOARCH="+cpu, "CGO_ENABLED=0"),
			}, "../cmd/lockstep", "../language")
			require.NoError(t, err)
			require.Len(t, loaded, 2)
			packages.Visit(loaded, nil, func(p *packages.Package) { assert.Empty(t, p.Errors, p.PkgPath) })
		})
	}
}
