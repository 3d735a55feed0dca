package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxHashFileBytes bounds the download of a file that should hold only a hash.
const maxHashFileBytes = 1 << 20

// PublishedHash gets a file such as sha512sum writes, and returns the SHA-512 that it starts with.
func (s *Files) PublishedHash(ctx context.Context, r FileRequest) (resolver.Hash, error) {
	r.maxSize = maxHashFileBytes
	file, err := s.Get(ctx, r)
	if err != nil {
		return resolver.Hash{}, err
	}
	content, err := os.Open(file.Path)
	if err != nil {
		return resolver.Hash{}, err
	}
	defer content.Close()
	start, err := io.ReadAll(io.LimitReader(content, 1024))
	if hex := parseHashFile(start); hex != "" {
		return resolver.Hash{Algorithm: "SHA512", Hex: hex}, nil
	}
	return resolver.Hash{}, errors.Join(err, fmt.Errorf("%s does not hold a SHA-512", r.Origin))
}

var leadingSHA512 = regexp.MustCompile(`^\s*([0-9a-fA-F]{128})(\s|$)`)

// parseHashFile returns the file's first word in lower case if that is a SHA-512, or else "".
func parseHashFile(data []byte) string {
	text, _ := input.Decode(data)
	if match := leadingSHA512.FindSubmatch(text); match != nil {
		return strings.ToLower(string(match[1]))
	}
	return ""
}
