package store

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/resolver"
)

const content = "the content"

var contentHash = resolver.Hash{Algorithm: "SHA256", Hex: fmt.Sprintf("%x", sha256.Sum256([]byte(content)))}

var shortWaits = RetryPolicy{Retries: 4, FirstWait: time.Millisecond, LongestWait: time.Millisecond, Stall: time.Minute}

func newStore(t *testing.T, policy RetryPolicy) *Files {
	c, err := cacheAt(t.TempDir())
	require.NoError(t, err)
	return &Files{Cache: c, Client: NewClient(policy), Display: NewDisplay(io.Discard)}
}

// serve answers each request with the next handler, and after them with the last.
func serve(t *testing.T, handlers ...http.HandlerFunc) (url string, requests *atomic.Int64) {
	requests = new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handlers[min(int(requests.Add(1)), len(handlers))-1](w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL, requests
}

func answer(code int, text string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		w.WriteHeader(code)
		fmt.Fprint(w, text)
	}
}

var (
	whole = answer(http.StatusOK, content)
	cut   = answer(http.StatusOK, content[:3], "Content-Length", "99")
)

func stall(w http.ResponseWriter, r *http.Request) {
	cut(w, r)
	w.(http.Flusher).Flush()
	<-r.Context().Done()
}

func get(ctx context.Context, s *Files, urls ...string) (File, error) {
	return s.Get(ctx, FileRequest{Origin: urls[0], URLs: urls, Hash: contentHash})
}

func TestPassingFaultsAreRetried(t *testing.T) {
	policy := shortWaits
	policy.Stall = 300 * time.Millisecond
	falselyZipped := answer(http.StatusOK, content, "Content-Encoding", "gzip")
	url, _ := serve(t, answer(http.StatusBadGateway, ""), cut, stall, falselyZipped)
	file, err := get(t.Context(), newStore(t, policy), url)
	require.NoError(t, err)
	assert.Equal(t, contentHash.Hex, file.SHA256)
}

func TestRetryAfterIsHonoured(t *testing.T) {
	client := NewClient(DefaultRetryPolicy).http
	wait := func(seconds string) time.Duration {
		response := &http.Response{StatusCode: http.StatusTooManyRequests, Header: http.Header{"Retry-After": {seconds}}}
		return client.Backoff(client.RetryWaitMin, client.RetryWaitMax, 0, response)
	}
	assert.Equal(t, 7*time.Second, wait("7"))
	assert.Equal(t, DefaultRetryPolicy.LongestWait, wait("86400"))
}

func TestMirrorsAreTriedInOrder(t *testing.T) {
	missing, asked := serve(t, answer(http.StatusNotFound, ""))
	wrong, _ := serve(t, answer(http.StatusOK, "other"))
	right, _ := serve(t, whole)
	_, err := get(t.Context(), newStore(t, shortWaits), missing, wrong, right)
	assert.NoError(t, err)
	assert.EqualValues(t, 1, asked.Load(), "a missing file is not asked for again")

	_, err = get(t.Context(), newStore(t, shortWaits), missing, missing)
	assert.ErrorIs(t, err, ErrNotFound)
	broken, _ := serve(t, answer(http.StatusInternalServerError, ""))
	_, err = get(t.Context(), newStore(t, shortWaits), broken, missing)
	assert.ErrorContains(t, err, "500")
	assert.NotErrorIs(t, err, ErrNotFound, "one server did not say")
}

func TestAFailedDownloadHasARemedy(t *testing.T) {
	missing, _ := serve(t, answer(http.StatusNotFound, ""))
	broken, _ := serve(t, answer(http.StatusInternalServerError, ""))
	short, _ := serve(t, cut)
	closed := httptest.NewServer(whole)
	closed.Close()
	for url, want := range map[string]string{
		missing:    "(404 Not Found); check the URL and the version in it, or name a mirror with --download-mirror",
		broken:     "500 Internal Server Error; try again later, or name a mirror",
		short:      "unexpected EOF; try again later, or name a mirror",
		closed.URL: "; check the URL, the network and any proxy, or name a mirror",
	} {
		_, err := get(t.Context(), newStore(t, shortWaits), url)
		assert.ErrorContains(t, err, want)
	}
	_, err := newStore(t, shortWaits).Get(t.Context(), FileRequest{Origin: closed.URL, URLs: []string{missing}})
	assert.ErrorContains(t, err, "(404 Not Found); check the URL, and that this mirror has the file")
}

func TestAFailedFetchHasARemedy(t *testing.T) {
	repo := testhost.New(t).Repo(t, "oak.git")
	repo.Commit(testhost.Tree{"a": ""})
	files := newStore(t, shortWaits)
	git := Git{Cache: files.Cache, Display: files.Display}
	absent := filepath.Join(t.TempDir(), "absent.git")
	for remote, want := range map[string]string{repo.URL: refRemedy, absent: gitRemedy} {
		_, err := git.Get(t.Context(), GitRequest{Origin: remote, Remotes: []string{remote}, Ref: "v1"})
		assert.ErrorContains(t, err, "\n  "+want)
	}
	_, err := git.Tags(t.Context(), absent)
	assert.ErrorContains(t, err, "\n  "+gitRemedy)
}

func TestNothingHalfWrittenStays(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	interrupt := func(w http.ResponseWriter, r *http.Request) {
		cancel()
		stall(w, r)
	}
	for _, c := range []struct {
		name    string
		handler http.HandlerFunc
	}{
		{"cut short", cut},
		{"wrong content", answer(http.StatusOK, "other")},
		{"interrupted", interrupt}, // last, since it cancels ctx
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newStore(t, shortWaits)
			url, _ := serve(t, c.handler)
			_, err := get(ctx, s, url)
			assert.Error(t, err)
			assert.Empty(t, testhost.ReadTree(t, string(s.Cache)))
		})
	}
}

func TestADamagedCacheIsMended(t *testing.T) {
	s := newStore(t, shortWaits)
	url, requests := serve(t, whole)
	for i, want := range []int{1, 1, 2} {
		file, err := get(t.Context(), s, url)
		require.NoError(t, err)
		assert.EqualValues(t, want, requests.Load())
		if i == 1 {
			require.NoError(t, os.WriteFile(file.Path, []byte("damaged"), 0o644))
		}
	}
}

func TestALoginGoesOnlyToItsHost(t *testing.T) {
	t.Setenv("NETRC", filepath.Join(t.TempDir(), "netrc"))
	const logins = `machine 127.0.0.1 login me password hunter2
default login any password hunter2
`
	require.NoError(t, os.WriteFile(os.Getenv("NETRC"), []byte(logins), 0o600))
	other, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		assert.Empty(t, r.Header.Get("Authorization"))
		assert.Empty(t, r.Referer())
		whole(w, r)
	})
	for _, target := range []string{other, strings.Replace(other, "127.0.0.1", "localhost", 1)} {
		url, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
			_, password, _ := r.BasicAuth()
			assert.Equal(t, "hunter2", password)
			http.Redirect(w, r, target, http.StatusFound)
		})
		_, err := get(t.Context(), newStore(t, shortWaits), url)
		assert.NoError(t, err)
	}

	// The URL of a redirect may be signed.
	hangsUp, _ := serve(t, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	url, _ := serve(t, answer(http.StatusFound, "", "Location", hangsUp+"?sig=hunter2"))
	_, err := get(t.Context(), newStore(t, shortWaits), url)
	require.Error(t, err)
	assert.NotContains(t, err.Error(), "hunter2")
}

func TestAFileThatIsTooLargeIsNotAskedForAgain(t *testing.T) {
	endless := func(w http.ResponseWriter, _ *http.Request) {
		for err := error(nil); err == nil; {
			_, err = w.Write(make([]byte, 64<<10))
		}
	}
	url, requests := serve(t, answer(http.StatusOK, "", "Content-Length", fmt.Sprint(maxDownloadBytes+1)), endless)
	store := newStore(t, shortWaits)
	request := FileRequest{URLs: []string{url}}
	_, err := store.Get(t.Context(), request)
	assert.ErrorContains(t, err, "the file has more than 16384 MiB")
	_, err = store.PublishedHash(t.Context(), request)
	assert.ErrorContains(t, err, "the file has more than 1 MiB")
	assert.EqualValues(t, 2, requests.Load())

	_, err = store.Get(t.Context(), FileRequest{URLs: []string{"file://" + t.TempDir()}})
	assert.ErrorContains(t, err, "it is not a plain file")
}

func TestARedirectsTokenIsInNoMessage(t *testing.T) {
	for name, location := range map[string]string{
		"a loop":            "/next?sig=hunter2",
		"a bad escape":      "/%zz?sig=hunter2",
		"a bad host":        "http://me:hunter2@[bad/",
		"an unknown scheme": "odd://me:hunter2@127.0.0.1/",
	} {
		t.Run(name, func(t *testing.T) {
			url, _ := serve(t, answer(http.StatusFound, "", "Location", location))
			_, err := newStore(t, RetryPolicy{Stall: time.Minute}).Get(t.Context(), FileRequest{URLs: []string{url}})
			require.Error(t, err)
			assert.NotContains(t, err.Error(), "hunter2")
		})
	}
}

func FuzzParseHashFile(f *testing.F) {
	hex := strings.Repeat("aB", 64)
	for _, text := range []string{hex, " " + hex + "  a.zip\n", hex + "0", hex[1:]} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsFunc(text, func(r rune) bool { return r == 0 || r == '\v' || r > '~' }) {
			t.Skip()
		}
		want := ""
		words := strings.Fields(strings.ToLower(text))
		if len(words) > 0 && len(words[0]) == 128 && strings.Trim(words[0], "0123456789abcdef") == "" {
			want = words[0]
		}
		crlf := strings.ReplaceAll(text, "\n", "\r\n")
		utf16 := "\xff\xfe" + strings.Join(strings.Split(crlf, ""), "\x00") + "\x00"
		for _, saved := range []string{text, "\ufeff" + crlf, utf16} {
			assert.Equal(t, want, parseHashFile([]byte(saved)))
		}
	})
}

func TestNetrcAsPeopleSaveIt(t *testing.T) {
	logins := parseNetrc([]byte("\ufeffmachine a\r\nlogin me\r\npassword p\r\n"))
	assert.Equal(t, "p", logins.Machine("a").Get("password"))
	assert.Nil(t, parseNetrc([]byte("machine")).Machine("a"))
}
