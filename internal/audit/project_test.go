package audit

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A projectCase is a whole project, which may use the abbreviations and otherFiles. Its submodules are at commit <1>.
type projectCase struct {
	name  string
	files testhost.Tree
	// want has the label of each dependency, and then the place of each warning.
	want string
}

func runProjectCases(t *testing.T, cases []projectCase) {
	for _, test := range cases {
		t.Run(test.name, func(t *testing.T) {
			fsys := fstest.MapFS{}
			for name, text := range otherFiles.With(test.files) {
				fsys[name] = &fstest.MapFile{Data: []byte(abbreviations.Replace(text))}
			}
			links := map[string]string{}
			for line := range strings.Lines(test.files[".gitmodules"]) {
				if folder, ok := strings.CutPrefix(strings.TrimSpace(line), "path = "); ok {
					links[folder] = one
				}
			}
			fsys[".git/index"] = &fstest.MapFile{Data: testhost.GitIndex(links)}

			var diagnostics resolver.Diagnostics
			set := pins.Scan(workspace.Open(fsys), settings.Settings{}, &diagnostics)
			warnOfStrays(set.Strays, &diagnostics)
			warnOfNested(workspace.Open(fsys), set.Nested, &diagnostics)
			var got, reasons []string
			for _, d := range Compare(set, nil) {
				got = append(got, d.label())
				reasons = append(reasons, d.Upstream+": "+d.Reason)
			}
			for _, d := range diagnostics {
				got = append(got, d.Pos.String())
			}
			assert.Equal(t, test.want, strings.Join(got, ", "), "%q %v", reasons, diagnostics)
		})
	}
}
