package entry

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
)

// Hash returns the digest that stands at pos, with its case normalized. It reports
// an algorithm that CMake does not know, and digits that do not fit the algorithm.
func (e Entry) Hash(algorithm, hex string, pos resolver.Position) resolver.Hash {
	hash := resolver.Hash{Algorithm: strings.ToUpper(algorithm), Hex: strings.ToLower(hex)}
	function, known := cmaketext.Hashes[hash.Algorithm]
	if !known {
		algorithms := slices.Sorted(maps.Keys(cmaketext.Hashes))
		e.Errorf(pos, "unknown hash algorithm %q; use one of %s", algorithm, strings.Join(algorithms, ", "))
		return hash
	}
	switch digits := 2 * function.Size(); {
	case strings.Trim(hash.Hex, "0123456789abcdef") != "":
		e.Errorf(pos, "the hash has characters other than hex digits; write the %d digits of the download's %s",
			digits, hash.Algorithm)
	case len(hex) != digits:
		e.Errorf(pos, "the hash has %d digits, but %s has %d; copy the whole digest", len(hex), hash.Algorithm, digits)
	}
	return hash
}
