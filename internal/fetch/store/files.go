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
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

const (
	maxDownloadBytes = 16 << 30
	maxReadBytes     = 64 << 20
)

// downloadNote starts the key of each note about a download. The rest of the key is a hash
// that the file has, or the URL that it came from. The note holds the file's SHA-256.
const downloadNote = "download "

// notedAsMissing is noted in place of the SHA-256 of a file that does not exist.
const notedAsMissing = "not found"

// Files gets files from the cache, and downloads those that it lacks.
type Files struct {
	Cache   Cache
	Client  *Client
	Display *Display
	// DownloadMirrors redirect each request's URLs.
	DownloadMirrors settings.DownloadMirrors
	// Offline forbids downloads.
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
	// Confirm asks for a download unless Origin itself has served the cached file. Otherwise a file that
	// came from another URL could hide that Origin is wrong. It has no effect if the store is offline.
	Confirm bool
	// Advice, if it is set, says what to do about a download that has another hash.
	Advice string

	// maxSize is in bytes. If it is set, it replaces maxDownloadBytes.
	maxSize int64
}

// A File is in the cache, and its content has just been checked against SHA256.
type File struct{ Path, SHA256 string }

// Get returns a file from the cache, or else from the first URL that has the right bytes.
// Its error is ErrNotFound only if every URL says so or, offline, if every URL said so last time.
func (s *Files) Get(ctx context.Context, r FileRequest) (File, error) {
	originKey := downloadNote + r.Origin
	key := downloadNote + r.Hash.String()
	if r.Hash.Hex == "" {
		key += r.Origin
	}
	knownSum := string(s.Cache.Recall(key))
	if r.Hash.Algorithm == "SHA256" {
		knownSum = r.Hash.Hex
	}
	if r.Hash.Hex != "" || s.Offline {
		unconfirmed := r.Confirm && !s.Offline && string(s.Cache.Recall(originKey)) != knownSum
		if file, ok := s.cached(knownSum, r.Hash); ok && !unconfirmed {
			return file, nil
		}
	}
	if s.Offline {
		if knownSum == notedAsMissing {
			return File{}, fmt.Errorf("%s: %w", r.Origin, ErrNotFound)
		}
		return File{}, fmt.Errorf("%s: %w", r.Origin, errOffline)
	}

	var failures []string
	cause := ErrNotFound
	for _, url := range s.DownloadMirrors.Redirect(r.Origin, r.URLs) {
		done := s.Display.Doing(r.Name, "downloading "+url)
		file, err := s.download(ctx, r, forge.EscapeURL(url))
		done()
		switch {
		case err == nil:
			sum := []byte(file.SHA256)
			return file, errors.Join(s.Cache.Note(ctx, key, sum), s.Cache.Note(ctx, originKey, sum))
		case ctx.Err() != nil:
			return File{}, ctx.Err()
		case !errors.Is(err, ErrNotFound):
			cause = nil
		case url == r.Origin:
			err = fmt.Errorf("%w; check the URL and the version in it, or %s", err, mirrorRemedy)
		default:
			err = fmt.Errorf("%w; check the URL, and that this mirror has the file", err)
		}
		failures = append(failures, fmt.Sprintf("%s: %v", url, err))
	}
	if cause != nil {
		_ = s.Cache.Note(ctx, originKey, []byte(notedAsMissing)) // only an offline run needs this note
	}
	return File{}, downloadError{"cannot download " + strings.Join(failures, "\n  nor "), cause}
}

// Read is Get for a file that is small enough to hold in memory, and returns its content.
func (s *Files) Read(ctx context.Context, r FileRequest) ([]byte, error) {
	r.maxSize = maxReadBytes
	file, err := s.Get(ctx, r)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(file.Path)
}

// A downloadError lists what went wrong at each URL. It wraps ErrNotFound only if all of them lack the file.
type downloadError struct {
	text  string
	cause error
}

func (e downloadError) Error() string { return e.text }
func (e downloadError) Unwrap() error { return e.cause }

// cached returns a file of the cache, and whether it is there with the wanted hashes.
// It reads the whole file, since a failing disk or a user may have changed it.
func (s *Files) cached(sha256 string, want resolver.Hash) (File, bool) {
	file := File{s.Cache.Path("files", sha256), sha256}
	sum, got, err := hashFile(file.Path, want.Algorithm)
	return file, err == nil && sum == sha256 && got == want
}

// download gets a file from one URL, and puts it in the cache if it has the request's hash.
func (s *Files) download(ctx context.Context, r FileRequest, url string) (File, error) {
	scratch, remove, err := s.Cache.Scratch(ctx)
	if err != nil {
		return File{}, err
	}
	defer remove()
	partial := filepath.Join(scratch, "download")
	var sum string
	var got resolver.Hash
	err = s.Client.Get(ctx, url, func(body io.Reader, size int64) error {
		limit := cmp.Or(r.maxSize, maxDownloadBytes)
		if size > limit {
			return tooLarge(limit)
		}
		out, err := os.Create(partial)
		if err != nil {
			return err
		}
		body, done := s.Display.Track(r.Name, size, body)
		defer done()
		// The server may send more than it declared, or declare no size.
		limited := &io.LimitedReader{R: body, N: limit + 1}
		sum, got, err = copyAndHash(out, limited, r.Hash.Algorithm)
		if limited.N == 0 {
			err = tooLarge(limit)
		}
		return errors.Join(err, out.Close())
	})
	if err != nil {
		return File{}, err
	}
	if got != r.Hash {
		advice := cmp.Or(r.Advice, "find out why the file differs before you accept it")
		return File{}, fmt.Errorf("wrong hash; %s\n    expected %s\n    received %s", advice, r.Hash, got)
	}
	file := File{s.Cache.Path("files", sum), sum}
	return file, s.Cache.Keep(ctx, output.Cached, partial, file.Path)
}

func tooLarge(limit int64) error {
	return srctree.Excess(fmt.Sprintf("the file has more than %d MiB", limit>>20))
}
