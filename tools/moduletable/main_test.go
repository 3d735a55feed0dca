package main

import (
	"encoding/json"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

// registryOf returns a registry with one module that uses rules_cc. The sources are pairs of a version and a URL.
func registryOf(t *testing.T, name string, repositories []string, sources ...string) fstest.MapFS {
	registry := fstest.MapFS{}
	put := func(file string, value any) {
		text, err := json.Marshal(value)
		require.NoError(t, err)
		registry["modules/"+name+"/"+file] = &fstest.MapFile{Data: text}
	}
	var versions []string
	for i := 0; i < len(sources); i += 2 {
		versions = append(versions, sources[i])
		put(sources[i]+"/source.json", map[string]string{"url": sources[i+1]})
		put(sources[i]+"/MODULE.bazel", "rules_cc")
	}
	put("metadata.json", map[string]any{"repository": repositories, "versions": versions})
	return registry
}

func TestTable(t *testing.T) {
	const archive = "https://github.com/Acme/alder/archive/"
	const commit = "0123456789abcdef0123456789abcdef01234567"
	for _, test := range []struct {
		name, module          string
		repositories, sources []string
		// current is the upstream that the table has had.
		current, want string
	}{
		{
			name:    "a name that is not its repository's",
			module:  "forest.numeric_alder",
			sources: []string{"1.0.bcr.1", archive + "v1.0.tar.gz"},
			want:    "forest.numeric_alder github.com/acme/alder\n",
		},
		{
			name:         "an empty archive",
			module:       "forest.pin_version",
			repositories: []string{"https://registry.test"},
			sources:      []string{"1.0", "https://registry.test/empty.zip"},
		},
		{name: "a rule set", module: "rules_alder", sources: []string{"1.0", archive + "v1.0.tar.gz"}},
		{
			name:   "snapshots",
			module: "alder",
			sources: []string{
				"1.0", archive + "v1.0.tar.gz", "1.1", archive + commit + ".tar.gz", "1.2", archive + "v1.0.tar.gz",
			},
			want: "alder github.com/acme/alder 1.1 1.2\n",
		},
		{
			name:         "a site with numbers of its own, a mirror and a repository",
			module:       "alder",
			repositories: []string{"https://mirror.test/alder/", "github:acme/alder"},
			sources:      []string{"3.42.0", "https://alder.test/2023/alder-3420000.zip"},
			want:         "alder alder.test/alder/,github.com/acme/alder,mirror.test/alder/ 3.42.0=3420000 *\n",
		},
		{
			name:    "a repository that has moved",
			module:  "alder",
			sources: []string{"1.0", archive + "v1.0.tar.gz", "2.0", "https://github.com/new/alder/archive/v2.0.tar.gz"},
			current: "github.com/acme/alder",
			want:    "alder github.com/acme/alder\n",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			current := upstream.Registry{}
			if test.current != "" {
				current = upstream.NewRegistry(map[string]string{test.module: test.current})
			}
			text, err := table(registryOf(t, test.module, test.repositories, test.sources...), current)
			require.NoError(t, err)
			assert.Equal(t, test.want, strings.TrimPrefix(text, head))
		})
	}
}

func TestABrokenFileIsNamed(t *testing.T) {
	_, err := table(fstest.MapFS{"modules/alder/metadata.json": {Data: []byte("{")}}, nil)
	assert.ErrorContains(t, err, "modules/alder/metadata.json")
}
