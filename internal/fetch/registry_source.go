package fetch

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxRegistryFiles bounds the downloads of one module's patches and overlay.
const maxRegistryFiles = 10000

// A sourceJSON is the source.json of a module's version.
// It has no archive_type, since an archive's format is found from its content.
type sourceJSON struct {
	Type        string      `json:"type"`
	StripPrefix string      `json:"strip_prefix"`
	Patches     hashedFiles `json:"patches"`
	// PatchStrip is a json.Number, since Bazel also takes it in quotes.
	PatchStrip json.Number `json:"patch_strip"`

	// These fields are for an archive.
	URL        string      `json:"url"`
	MirrorURLs []string    `json:"mirror_urls"`
	Integrity  string      `json:"integrity"`
	Overlay    hashedFiles `json:"overlay"`

	// These fields are for git.
	Remote         string `json:"remote"`
	Commit         string `json:"commit"`
	Tag            string `json:"tag"`
	InitSubmodules bool   `json:"init_submodules"`

	// check sets these from Integrity and PatchStrip.
	hash  resolver.Hash
	strip int
}

func (s *sourceJSON) isGit() bool { return s.Type == "git_repository" }

// check refuses a source that could lead outside its tree, or whose bytes lockstep cannot hold Bazel to.
func (s *sourceJSON) check() error {
	strip, err := cmp.Or(s.PatchStrip, "0").Int64()
	if err != nil || strip < 0 {
		return fmt.Errorf("its patch_strip %q is not a count", s.PatchStrip)
	}
	s.strip = int(strip)
	if !isInsideTree(cmp.Or(s.StripPrefix, ".")) {
		return fmt.Errorf("its strip_prefix %q points outside the source", s.StripPrefix)
	}
	if err := s.checkPaths(); err != nil {
		return err
	}
	switch s.Type {
	case "", "archive":
		return s.checkArchive()
	case "git_repository":
		s.Overlay = nil // Bazel gives a git source none.
		return s.checkGit()
	case "local_path":
		return errors.New("its source is a local folder, which no hash pins")
	}
	return fmt.Errorf("its source has the unknown type %q", s.Type)
}

// checkPaths refuses a file of the overlay that is outside the tree, and a patch that is not the module's.
// A patch may be that of another version, as in ../../1.0/patches/fix.patch.
func (s *sourceJSON) checkPaths() error {
	for _, file := range s.Overlay {
		if !isInsideTree(file.name) {
			return fmt.Errorf("its overlay's path %q points outside the tree", file.name)
		}
	}
	for _, file := range s.Patches {
		if path.IsAbs(file.name) || !isInsideTree(path.Join("version", file.patchPath())) {
			return fmt.Errorf("its patch %q points outside the module's folder", file.name)
		}
	}
	return nil
}

func (s *sourceJSON) checkArchive() (err error) {
	for _, location := range append([]string{s.URL}, s.MirrorURLs...) {
		if err := checkAddress(location, forge.IsDownloadURL); err != nil {
			return err
		}
	}
	s.hash, err = parseIntegrity(s.Integrity)
	return err
}

func (s *sourceJSON) checkGit() error {
	switch {
	case (s.Commit == "") == (s.Tag == ""):
		return errors.New("it must name either a commit or a tag")
	case !forge.IsValidRef(s.Commit + s.Tag):
		return fmt.Errorf("%q cannot name a git commit or tag", s.Commit+s.Tag)
	}
	return checkAddress(s.Remote, forge.IsRemote)
}

func checkAddress(location string, hasForm func(string) bool) error {
	if secret := forge.SecretIn(location); secret != "" {
		return fmt.Errorf("its URL has %s, which would be written to the lock", secret)
	}
	if !hasForm(location) || strings.ContainsFunc(location, unicode.IsControl) {
		return fmt.Errorf("%q is not a URL that a source can be fetched from", location)
	}
	return nil
}

// isInsideTree reports whether a path from a registry stays in the folder that it starts from.
func isInsideTree(name string) bool {
	isOdd := strings.Contains(name, `\`) || strings.ContainsFunc(name, unicode.IsControl)
	return !isOdd && !slices.Contains(strings.Split(name, "/"), "..") && fs.ValidPath(path.Clean(name))
}

// origin returns the source as the lock names it. commit is the one that a git source has given.
func (s *sourceJSON) origin(commit string) lockfile.Source {
	if s.isGit() {
		return lockfile.Source{URL: s.Remote, Ref: commit}
	}
	return lockfile.Source{URL: s.URL, Hash: s.hash.String()}
}

// archiveURLs returns the URLs that Bazel tries, given the mirrors of the registry's bazel_registry.json.
func (s *sourceJSON) archiveURLs(mirrors []string) []string {
	var urls []string
	if parsed, err := url.Parse(s.URL); err == nil {
		for _, mirror := range mirrors {
			location := strings.TrimSuffix(mirror, "/") + "/" + strings.TrimPrefix(parsed.Host+parsed.RequestURI(), "/")
			if checkAddress(location, forge.IsDownloadURL) == nil {
				urls = append(urls, location)
			}
		}
	}
	return slices.Concat(urls, []string{s.URL}, s.MirrorURLs)
}

// parseIntegrity reads a hash in the form of Subresource Integrity, such as "sha256-" and base64.
func parseIntegrity(text string) (resolver.Hash, error) {
	name, encoded, _ := strings.Cut(text, "-")
	digest, err := base64.StdEncoding.DecodeString(encoded)
	algorithm := strings.ToUpper(name)
	isKnown := slices.Contains([]string{"sha1", "sha256", "sha384", "sha512"}, name)
	if err != nil || !isKnown || len(digest) != cmaketext.Hashes[algorithm].Size() {
		return resolver.Hash{}, fmt.Errorf("the integrity %q is not a SHA hash in base64", text)
	}
	return resolver.Hash{Algorithm: algorithm, Hex: hex.EncodeToString(digest)}, nil
}

// A hashedFile is a patch, or a file of the overlay.
type hashedFile struct {
	name string
	hash resolver.Hash
}

// patchPath and overlayPath return the file's path from the folder of the module's version.
func (f hashedFile) patchPath() string   { return path.Join(PatchesFolder, f.name) }
func (f hashedFile) overlayPath() string { return path.Join("overlay", f.name) }

// hashedFiles are a JSON object of names and integrities. They keep its order, in which patches apply.
type hashedFiles []hashedFile

func (files *hashedFiles) UnmarshalJSON(text []byte) error {
	var integrities map[string]string
	if err := json.Unmarshal(text, &integrities); err != nil || len(integrities) == 0 {
		return err
	}
	if len(integrities) > maxRegistryFiles {
		return fmt.Errorf("it lists more than %d files", maxRegistryFiles)
	}
	// The text is now known to be an object of strings, so its tokens are a brace and then pairs.
	decoder := json.NewDecoder(bytes.NewReader(text))
	_, _ = decoder.Token()
	for decoder.More() {
		key, _ := decoder.Token()
		_, _ = decoder.Token()
		name, _ := key.(string)
		hash, err := parseIntegrity(integrities[name])
		if err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
		delete(integrities, name) // A repeated name then has no hash, and is refused.
		*files = append(*files, hashedFile{name: name, hash: hash})
	}
	return nil
}
