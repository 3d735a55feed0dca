package store

import (
	"context"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha3"
	"crypto/sha512"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"os"

	"github.com/lockstep-build/lockstep/resolver"
)

// Hash gets a file, and returns its hash in one of CMake's algorithms. A later
// request with that hash is served from the cache.
func (s *Files) Hash(ctx context.Context, r FileRequest, algorithm string) (resolver.Hash, error) {
	if algorithm != "SHA256" && otherAlgorithms[algorithm] == nil {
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
	return hash, s.Cache.Note(downloadNote+hash.String(), []byte(file.SHA256))
}

// otherAlgorithms are CMake's hash algorithms apart from SHA256, which is computed for every file.
var otherAlgorithms = map[string]func() hash.Hash{
	"MD5":      md5.New,
	"SHA1":     sha1.New,
	"SHA224":   sha256.New224,
	"SHA384":   sha512.New384,
	"SHA512":   sha512.New,
	"SHA3_224": func() hash.Hash { return sha3.New224() },
	"SHA3_256": func() hash.Hash { return sha3.New256() },
	"SHA3_384": func() hash.Hash { return sha3.New384() },
	"SHA3_512": func() hash.Hash { return sha3.New512() },
}

// copyAndHash returns the SHA-256 of what it copies, and its hash in an algorithm if one is named.
func copyAndHash(to io.Writer, from io.Reader, algorithm string) (string, resolver.Hash, error) {
	sum := sha256.New()
	writers := []io.Writer{to, sum}
	named := sum
	if newHash, ok := otherAlgorithms[algorithm]; ok {
		named = newHash()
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
