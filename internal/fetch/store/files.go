package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxDownload is in bytes.
const maxDownload = 16 << 30

// A Files is the cache's files, with the means to add to them.
type Files struct {
	Cache   Cache
	Client  *Client
	Display *Display
	Offline bool
}

// A FileRequest asks for one file.
type FileRequest struct {
	// Name is shown with the progress.
	Name string
	// Origin is the file's URL before mirrors, and URLs are those to try.
	Origin string
	URLs   []string
	// Hash may be empty. The file is then downloaded anew, unless the store is offline.
	Hash resolver.Hash
	// Confirm passes over a cached file that Origin has never served, unless the store is offline.
	Confirm bool

	// maxSize is in bytes, and stands in for maxDownload.
	maxSize int64
}

// A File is in the cache, and has just been read whole and found sound.
type File struct{ Path, SHA256 string }

// Get returns a file from the cache, or else from the first URL that has the right bytes.
// Its error is ErrNotFound only if every URL says so, and ErrOffline if none was asked.
func (s *Files) Get(ctx context.Context, r FileRequest) (File, error) {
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
		return File{}, fmt.Errorf("%s: %w", r.Origin, ErrOffline)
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
func (s *Files) cached(sha256 string, want resolver.Hash) (File, bool) {
	file := File{s.Cache.Path("files", sha256), sha256}
	sum, got, err := hashFile(file.Path, want.Algorithm)
	return file, err == nil && sum == sha256 && got == want
}

func (s *Files) download(ctx context.Context, r FileRequest, url string) (File, error) {
	scratch, err := s.Cache.Scratch()
	if err != nil {
		return File{}, err
	}
	defer os.RemoveAll(scratch)
	partial := filepath.Join(scratch, "download")
	var sum string
	var got resolver.Hash
	err = s.Client.Get(ctx, url, func(body io.Reader, size int64) error {
		limit := cmp.Or(r.maxSize, maxDownload)
		if size > limit {
			return tooLarge(limit)
		}
		out, err := os.Create(partial)
		if err != nil {
			return err
		}
		body, done := s.Display.Track(r.Name, size, body)
		defer done()
		rest := &io.LimitedReader{R: body, N: limit + 1}
		if sum, got, err = copyAndHash(out, rest, r.Hash.Algorithm); rest.N == 0 {
			err = tooLarge(limit)
		}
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

func tooLarge(limit int64) error {
	return srctree.Excess(fmt.Sprintf("the file has more than %d MiB", limit>>20))
}
