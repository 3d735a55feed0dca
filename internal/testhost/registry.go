package testhost

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Module is one version of a module in a Bazel registry.
type Module struct {
	Name, Version string
	// Statements follow the module() call in its MODULE.bazel.
	Statements string
	// Source is packed below the folder "release", which source.json strips.
	Source Tree
	// Overlay and Patches are the registry's own files. The patches apply with -p1, in the order of their names.
	Overlay, Patches Tree
	// Fields replace those of source.json. A nil value removes one.
	Fields map[string]any
	// Yanked is the reason for which the version is withdrawn, or "".
	Yanked string
}

// Register adds a module to the registry in one of the host's folders, and returns that registry's URL.
// The module's archive is HTTP/assets/REGISTRY/NAME-VERSION.tar.gz.
func (h *Host) Register(t testing.TB, registry string, m Module) string {
	t.Helper()
	dir := registry + "/modules/" + m.Name + "/" + m.Version + "/"
	archive := m.Source.Under("release/").TarGz(t)
	source := map[string]any{
		"url":          h.Put(t, "assets/"+registry+"/"+m.Name+"-"+m.Version+".tar.gz", archive),
		"integrity":    integrity(archive),
		"strip_prefix": "release",
		"patch_strip":  1,
	}
	for field, files := range map[string]Tree{"overlay": m.Overlay, "patches": m.Patches} {
		hashes := map[string]string{}
		for name, content := range files {
			h.Put(t, dir+field+"/"+name, []byte(content))
			hashes[name] = integrity([]byte(content))
		}
		source[field] = hashes
	}
	maps.Copy(source, m.Fields)
	maps.DeleteFunc(source, func(_ string, value any) bool { return value == nil })
	h.putJSON(t, dir+"source.json", source)
	h.Put(t, dir+"MODULE.bazel", fmt.Appendf(nil, "module(name = %q, version = %q)\n%s", m.Name, m.Version, m.Statements))
	h.listVersion(t, registry+"/modules/"+m.Name+"/metadata.json", m)
	return h.HTTP + "/" + registry
}

// listVersion adds a module's version to a metadata.json, which need not exist yet.
func (h *Host) listVersion(t testing.TB, file string, m Module) {
	metadata := struct {
		Versions []string          `json:"versions"`
		Yanked   map[string]string `json:"yanked_versions"`
	}{Yanked: map[string]string{}}
	if text, err := os.ReadFile(filepath.Join(h.Dir, file)); err == nil {
		require.NoError(t, json.Unmarshal(text, &metadata))
	}
	if !slices.Contains(metadata.Versions, m.Version) {
		metadata.Versions = append(metadata.Versions, m.Version)
	}
	if m.Yanked != "" {
		metadata.Yanked[m.Version] = m.Yanked
	}
	h.putJSON(t, file, metadata)
}

func (h *Host) putJSON(t testing.TB, name string, value any) {
	text, err := json.MarshalIndent(value, "", "  ")
	require.NoError(t, err)
	h.Put(t, name, text)
}

func integrity(content []byte) string {
	sum := sha256.Sum256(content)
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}
