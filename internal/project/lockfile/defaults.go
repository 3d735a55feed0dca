package lockfile

import (
	"io/fs"
	"strings"
	"testing/fstest"
	"unicode/utf8"
)

// DefaultsManifest is the path of the defaults in rapids-cmake.
const DefaultsManifest = "rapids-cmake/cpm/versions.json"

// Defaults are the files of rapids-cmake that resolving needs, at one commit.
type Defaults struct {
	Source Source `json:"source"`
	Commit string `json:"commit"`
	// Files are keyed by their paths in that repository.
	Files map[string]Text `json:"files"`
}

// Text is a file's content. UTF-8 is stored as Lines, which a reviewer can read, and anything else as Base64.
type Text struct {
	Lines  []string `json:"lines,omitempty"`
	Base64 []byte   `json:"base64,omitempty"`
}

// TextOf returns the stored form of a file's content.
func TextOf(content []byte) Text {
	if !utf8.Valid(content) {
		return Text{Base64: content}
	}
	return Text{Lines: strings.Split(string(content), "\n")}
}

// FS returns the stored files.
func (d *Defaults) FS() fs.FS {
	files := fstest.MapFS{}
	for name, text := range d.Files {
		files[name] = &fstest.MapFile{Data: append([]byte(strings.Join(text.Lines, "\n")), text.Base64...)}
	}
	return files
}
