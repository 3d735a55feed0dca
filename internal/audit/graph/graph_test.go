package graph

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

func ask(name, project, tag string) pins.Pin {
	return pins.Pin{
		Declaration: pins.Declaration{
			System:    pins.CMake,
			Form:      "FetchContent_Declare",
			Name:      name,
			FirstWins: true,
			Pos:       resolver.Position{File: "CMakeLists.txt", Line: 1},
		},
		Findings: pins.Findings{Origin: upstream.Origin{
			Project:  "example.org/" + project,
			Revision: upstream.Revision{Kind: upstream.Tag, Name: tag},
		}},
	}
}

func entry(key, project, tag string, requests ...pins.Pin) Package {
	pin := ask(key, project, tag)
	pin.Pos.File = "versions.json"
	pin.Manifest = true
	return Package{Pin: pin, CMakeName: key, Repo: key, Requests: requests}
}

func TestTreeCyclesAndConflicts(t *testing.T) {
	example := ask("alder", "alder", "v0")
	example.Unreachable = true
	g := New([]Package{
		entry("alder", "alder", "v1", ask("Birch", "birch", "v1"), ask("elm", "elm", "v1"), example),
		entry("birch", "birch", "v2", ask("other", "alder", "v3"), ask("elm", "elm", "v2")),
	})
	assert.Equal(t, `(root)
├── alder v1 (versions.json:1)
│   ├── birch v1 (CMakeLists.txt:1): the manifest's v2 wins
│   │   ├── alder v3 (CMakeLists.txt:1): the manifest's v1 does not replace it, since it has the name other (*)
│   │   └── example.org/elm v2 (CMakeLists.txt:1)
│   └── example.org/elm v1 (CMakeLists.txt:1)
└── birch v2 (versions.json:1) (*)
`, g.Tree())
	assert.Equal(t, []string{
		"cycle: alder -> birch -> alder",
		"conflict: example.org/alder is asked for at v1 by (root) (versions.json:1), and at v3 by birch (CMakeLists.txt:1)",
		"conflict: example.org/birch is asked for at v2 by (root) (versions.json:1), and at v1 by alder (CMakeLists.txt:1)",
		"conflict: example.org/elm is asked for at v1 by alder (CMakeLists.txt:1), and at v2 by birch (CMakeLists.txt:1)",
	}, g.Findings())
}

func TestTwoKeysAreNoConflict(t *testing.T) {
	g := New([]Package{
		entry("alder", "alder", "v1", ask("birch", "birch", "v2")),
		entry("birch1", "birch", "v1"),
		entry("birch2", "birch", "v2"),
	})
	assert.Empty(t, g.Findings())
	assert.Contains(t, g.Tree(), "│   └── birch2 v2 (CMakeLists.txt:1)\n")
}

func TestANamesakeFromAnotherUpstreamIsReplaced(t *testing.T) {
	g := New([]Package{entry("alder", "alder", "v1", ask("birch", "birch", "v1")), entry("birch", "fork", "v2")})
	assert.Contains(t, g.Tree(), "birch v1 (CMakeLists.txt:1): the manifest's v2 wins")
	assert.Len(t, g.Conflicts, 1)
}

func TestARequestByKeyIsReplaced(t *testing.T) {
	birch := entry("birch", "birch", "v2")
	birch.CMakeName = "Betula"
	g := New([]Package{entry("alder", "alder", "v1", ask("birch", "birch", "v1")), birch})
	assert.Contains(t, g.Tree(), "birch v1 (CMakeLists.txt:1): the manifest's v2 wins")
}

func TestDiagramsKeepTextAsText(t *testing.T) {
	g := New([]Package{entry("a\"];\n<b>\\", "alder", "v1|x")})
	assert.Equal(t, `digraph dependencies {
  n0 [label="(root)"];
  n1 [label="a\"];\\n<b>\\ v1|x"];
  n0 -> n1 [label="v1|x"];
}
`, g.DOT())
	assert.Equal(t, `flowchart LR
  n0["(root)"]
  n1["a#34;#93;#59;#92;n#60;b#62;#92; v1#124;x"]
  n0 -->|"v1#124;x"| n1
`, g.Mermaid())
}
