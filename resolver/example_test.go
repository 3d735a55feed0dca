package resolver_test

import (
	"fmt"
	"testing/fstest"

	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/rapids"
)

func ExampleResolve() {
	project := fstest.MapFS{
		"versions.json": {Data: []byte(`{"packages": {"alder": {
			"version": "1.0", "git_url": "https://example.com/alder.git", "git_tag": "v${version}"}}}`)},
		"override.json": {Data: []byte(`{"packages": {"alder": {"version": "1.1", "git_shalow": false}}}`)},
	}
	packages, diagnostics := resolver.Resolve(project, resolver.Options{},
		rapids.Manifests{Defaults: []string{"versions.json"}, Overrides: []string{"override.json"}})

	fmt.Println(packages[0].Name, packages[0].Source.Ref)
	fmt.Println(diagnostics[0])
	// Output:
	// alder v1.1
	// override.json:1: warning: alder: unknown field "git_shalow" is ignored; did you mean "git_shallow"?
}
