// Package download gets files over HTTP, checks their hashes, and keeps them in the cache.
package download

import (
	"context"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha3"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/cache"
	"github.com/lockstep-build/lockstep/internal/progress"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Store is the cache's files, with the means to add to them.
type Store struct {
	Cache   cache.Cache
	Client  *Client
	Display *progress.Display
	Offline bool
}

// A Request asks for one file.
type Request struct {
	// Name is shown with the progress.
	Name string
	// Origin is the file's URL before mirrors, and URLs are those to try.
	Origin string
	URLs   []string
	// Hash may be empty. The file is then downloaded anew, unless the store is offline.
	Hash resolver.Hash
	// Confirm passes over a cached file that Origin has never served, unless the store is offline.
	Confirm bool
}

// A File is in the cache, and has just been read whole and found sound.
type File struct{ Path, SHA256 string }

// Get returns a file from the cache, or else from the first URL that has the right bytes.
// Its error is ErrNotFound only if every URL says so, and cache.ErrOffline if none was asked.
func (s *Store) Get(ctx context.Context, r Request) (File, error) {
	key := "download " + r.Hash.String()
	if r.Hash.Hex == "" {
		key += r.Origin
	}
	known := string(s.Cache.Recall(key))
	if r.Hash.Algorithm == "SHA256" {
		known = r.Hash.Hex
	}
	if r.Hash.Hex != "" || s.Offline {
		unconfirmed := r.Confirm && !s.Offline && string(s.Cache.Recall("download "+r.Origin)) != known
		if file, ok := s.cached(known, r.Hash); ok && !unconfirmed {
			return file, nil
		}
	}
	if s.Offline {
		if known == notFound {
			return File{}, fmt.Errorf("%s: %w", r.Origin, ErrNotFound)
		}
		return File{}, fmt.Errorf("%s: %w", r.Origin, cache.ErrOffline)
	}

	var failures []string
	cause := ErrNotFound
	for _, url := range r.URLs {
		s.Display.Printf("%s: downloading %s", r.Name, url)
		file, err := s.download(ctx, r, url)
		switch {
		case err == nil:
			return file, errors.Join(s.Cache.Note(key, []byte(file.SHA256)), s.Cache.Note("download "+r.Origin, []byte(file.SHA256)))
		case ctx.Err() != nil:
			return File{}, ctx.Err()
		case !errors.Is(err, ErrNotFound):
			cause = nil
		}
		failures = append(failures, fmt.Sprintf("%s: %v", url, err))
	}
	if cause != nil {
		_ = s.Cache.Note("download "+r.Origin, []byte(notFound)) // only an offline run would miss it
	}
	return File{}, failure{"cannot download " + strings.Join(failures, "\n  nor "), cause}
}

// notFound is noted in place of the hash of a file that does not exist.
const notFound = "not found"

type failure struct {
	text  string
	cause error
}

func (f failure) Error() string { return f.text }
func (f failure) Unwrap() error { return f.cause }

// cached checks a file of the cache, which a failing disk or a user may have changed.
func (s *Store) cached(sha256 string, want resolver.Hash) (File, bool) {
	file := File{s.Cache.Path("files", sha256), sha256}
	content, err := os.Open(file.Path)
	if err != nil {
		return File{}, false
	}
	defer content.Close()
	sum, got, err := copyAndHash(io.Discard, content, want.Algorithm)
	return file, err == nil && sum == sha256 && got == want
}

func (s *Store) download(ctx context.Context, r Request, url string) (File, error) {
	scratch, err := s.Cache.Scratch()
	if err != nil {
		return File{}, err
	}
	defer os.RemoveAll(scratch)
	partial := filepath.Join(scratch, "download")
	var sum string
	var got resolver.Hash
	err = s.Client.Get(ctx, url, func(body io.Reader, size int64) error {
		out, err := os.Create(partial)
		if err != nil {
			return err
		}
		body, done := s.Display.Track(r.Name, size, body)
		defer done()
		sum, got, err = copyAndHash(out, body, r.Hash.Algorithm)
		return errors.Join(err, out.Close())
	})
	if err != nil {
		return File{}, err
	}
	if got != r.Hash {
		return File{}, fmt.Errorf("wrong hash; find out why the file differs before you accept it\n    expected %s\n    received %s", r.Hash, got)
	}
	file := File{s.Cache.Path("files", sum), sum}
	return file, s.Cache.Keep(partial, file.Path)
}

var algorithms = map[string]func() hash.Hash{
	"MD5": md5.New, "SHA1": sha1.New, "SHA224": sha256.New224, "SHA384": sha512.New384, "SHA512": sha512.New,
	"SHA3_224": func() hash.Hash { return sha3.New224() }, "SHA3_256": func() hash.Hash { return sha3.New256() },
	"SHA3_384": func() hash.Hash { return sha3.New384() }, "SHA3_512": func() hash.Hash { return sha3.New512() },
}

// copyAndHash returns the SHA-256 of what it copies, and its hash in an algorithm if one is named.
func copyAndHash(to io.Writer, from io.Reader, algorithm string) (string, resolver.Hash, error) {
	sum := sha256.New()
	writers, other := []io.Writer{to, sum}, sum
	if newHash, ok := algorithms[algorithm]; ok {
		other = newHash()
		writers = append(writers, other)
	}
	_, err := io.Copy(io.MultiWriter(writers...), from)
	got := resolver.Hash{Algorithm: algorithm}
	if algorithm != "" {
		got.Hex = hex.EncodeToString(other.Sum(nil))
	}
	return hex.EncodeToString(sum.Sum(nil)), got, err
}

var publishedHash = regexp.MustCompile(`^\s*([0-9a-fA-F]{128})(\s|$)`)

// PublishedHash returns the SHA-512 in a file such as sha512sum writes.
func (s *Store) PublishedHash(ctx context.Context, r Request) (resolver.Hash, error) {
	file, err := s.Get(ctx, r)
	if err != nil {
		return resolver.Hash{}, err
	}
	content, err := os.Open(file.Path)
	if err != nil {
		return resolver.Hash{}, err
	}
	defer content.Close()
	start, err := io.ReadAll(io.LimitReader(content, 256))
	if match := publishedHash.FindSubmatch(start); match != nil {
		return resolver.Hash{Algorithm: "SHA512", Hex: strings.ToLower(string(match[1]))}, nil
	}
	return resolver.Hash{}, errors.Join(err, fmt.Errorf("%s does not hold a SHA-512", r.Origin))
}
