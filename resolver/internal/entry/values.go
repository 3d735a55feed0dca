package entry

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
)

// Hash checks a digest that stands at pos.
func (e Entry) Hash(algorithm, hex string, pos resolver.Position) resolver.Hash {
	hash := resolver.Hash{Algorithm: strings.ToUpper(algorithm), Hex: strings.ToLower(hex)}
	digits, known := cmaketext.HashDigits[hash.Algorithm]
	switch {
	case !known:
		e.Errorf(pos, "unknown hash algorithm %q; use one of %s", algorithm, strings.Join(slices.Sorted(maps.Keys(cmaketext.HashDigits)), ", "))
	case strings.Trim(hash.Hex, "0123456789abcdef") != "":
		e.Errorf(pos, "the hash has characters other than hex digits; write the %d digits of the download's %s", digits, hash.Algorithm)
	case len(hex) != digits:
		e.Errorf(pos, "the hash has %d digits, but %s has %d; copy the whole digest", len(hex), hash.Algorithm, digits)
	}
	return hash
}

// Inside returns a path in the package's tree, and reports one that leaves it.
func (e Entry) Inside(key string, field Field) string {
	if Escapes(field.Text) {
		e.Errorf(field.Pos, "%q is %q, which is outside the package; use a path below its root", key, field.Text)
	}
	return field.Text
}

// Escapes reports whether a path leaves the folder that it is relative to, on any system.
func Escapes(name string) bool {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	return IsAbs(name) || name == ".." || strings.HasPrefix(name, "../")
}

// IsAbs reports whether a slash-separated path is absolute on any system.
func IsAbs(name string) bool {
	return path.IsAbs(name) || len(name) > 2 && name[1:3] == ":/"
}
