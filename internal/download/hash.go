package download

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/lockstep-build/lockstep/resolver"
)

// Hash gets a file, and returns its hash in one of CMake's algorithms. A later
// request with that hash is served from the cache.
func (s *Store) Hash(ctx context.Context, r Request, algorithm string) (resolver.Hash, error) {
	if algorithm != "SHA256" && algorithms[algorithm] == nil {
		return resolver.Hash{}, fmt.Errorf("unknown hash algorithm %q; use SHA256 or SHA512", algorithm)
	}
	file, err := s.Get(ctx, r)
	if err != nil {
		return resolver.Hash{}, err
	}
	content, err := os.Open(file.Path)
	if err != nil {
		return resolver.Hash{}, err
	}
	defer content.Close()
	_, hash, err := copyAndHash(io.Discard, content, algorithm)
	if err != nil {
		return resolver.Hash{}, err
	}
	return hash, s.Cache.Note("download "+hash.String(), []byte(file.SHA256))
}
