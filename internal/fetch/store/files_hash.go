package store

import (
	"context"
	_ "crypto/md5" // a blank import makes its algorithms available to package crypto
	_ "crypto/sha1"
	"crypto/sha256"
	_ "crypto/sha3"
	_ "crypto/sha512"
	"encoding/hex"
	"fmt"
	"io"
	"os"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
)

// Hash gets a file, and returns its hash in one of CMake's algorithms. A later
// request with that hash is served from the cache.
func (s *Files) Hash(ctx context.Context, r FileRequest, algorithm string) (resolver.Hash, error) {
	if !cmaketext.Hashes[algorithm].Available() {
		return resolver.Hash{}, fmt.Errorf("unknown hash algorithm %q; use SHA256 or SHA512", algorithm)
	}
	file, err := s.Get(ctx, r)
	if err != nil {
		return resolver.Hash{}, err
	}
	_, hash, err := hashFile(file.Path, algorithm)
	if err != nil {
		return resolver.Hash{}, err
	}
	return hash, s.Cache.Note(ctx, downloadNote+hash.String(), []byte(file.SHA256))
}

// copyAndHash returns the SHA-256 of what it copies, and its hash in an algorithm if one is named.
func copyAndHash(to io.Writer, from io.Reader, algorithm string) (string, resolver.Hash, error) {
	sum := sha256.New()
	writers := []io.Writer{to, sum}
	named := sum
	if other, ok := cmaketext.Hashes[algorithm]; ok && algorithm != "SHA256" {
		named = other.New()
		writers = append(writers, named)
	}
	_, err := io.Copy(io.MultiWriter(writers...), from)
	got := resolver.Hash{Algorithm: algorithm}
	if algorithm != "" {
		got.Hex = hex.EncodeToString(named.Sum(nil))
	}
	return hex.EncodeToString(sum.Sum(nil)), got, err
}

// hashFile is copyAndHash for a file, with no copy.
func hashFile(name, algorithm string) (string, resolver.Hash, error) {
	content, err := os.Open(name)
	if err != nil {
		return "", resolver.Hash{}, err
	}
	defer content.Close()
	return copyAndHash(io.Discard, content, algorithm)
}
