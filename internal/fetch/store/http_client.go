package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

// ErrNotFound reports that the server says that a file does not exist.
var ErrNotFound = errors.New("there is no such file")

// These end the errors of downloads and fetches.
const (
	mirrorRemedy      = "name a mirror with --download-mirror"
	unreachableRemedy = "check the URL, the network and any proxy, or " + mirrorRemedy
	serverRemedy      = "try again later, or " + mirrorRemedy
)

// RetryPolicy holds a client's retries and timeouts.
type RetryPolicy struct {
	// Retries is the number of attempts after the first.
	Retries int
	// FirstWait doubles with each retry, unless the server asks for a time. No wait is longer than LongestWait.
	FirstWait, LongestWait time.Duration
	// Stall is the longest silence on a connection.
	Stall time.Duration
}

// DefaultRetryPolicy gives up on a dead server in about four seconds.
var DefaultRetryPolicy = RetryPolicy{
	Retries:     4,
	FirstWait:   250 * time.Millisecond,
	LongestWait: 2 * time.Minute,
	Stall:       time.Minute,
}

// A Client reads URLs.
type Client struct{ http *retryablehttp.Client }

// NewClient returns a client that honours the proxy variables and .netrc.
func NewClient(policy RetryPolicy) *Client {
	transport := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		ForceAttemptHTTP2:   true,
		MaxIdleConnsPerHost: 16,
		// Go would otherwise unzip an archive that is served with Content-Encoding.
		DisableCompression: true,
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			connection, err := (&net.Dialer{Timeout: policy.Stall}).DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			return idleTimeoutConn{connection, policy.Stall}, nil
		},
	}
	return &Client{&retryablehttp.Client{
		HTTPClient:   &http.Client{Transport: netrcTransport{transport, readNetrc()}, CheckRedirect: checkRedirect},
		RetryMax:     policy.Retries,
		RetryWaitMin: policy.FirstWait,
		RetryWaitMax: policy.LongestWait,
		CheckRetry:   shouldRetry,
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
		Backoff: func(first, longest time.Duration, attempt int, response *http.Response) time.Duration {
			return min(longest, retryablehttp.DefaultBackoff(first, longest, attempt, response))
		},
	}}
}

// An idleTimeoutConn fails a read that gets nothing for too long. A limit on the
// whole request would instead cut a large download that is making progress.
type idleTimeoutConn struct {
	net.Conn
	stall time.Duration
}

func (c idleTimeoutConn) Read(buffer []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(c.stall)); err != nil {
		return 0, err
	}
	return c.Conn.Read(buffer)
}

var errTooManyRedirects = errors.New("there are more than 20 redirects")

func checkRedirect(request *http.Request, via []*http.Request) error {
	// The previous URL may be signed, so the next host must not see it.
	request.Header.Del("Referer")
	if len(via) > 20 {
		return errTooManyRedirects
	}
	return nil
}

// shouldRetry reports whether another attempt may succeed.
func shouldRetry(ctx context.Context, response *http.Response, err error) (bool, error) {
	var dnsErr *net.DNSError
	isUnknownHost := errors.As(err, &dnsErr) && dnsErr.IsNotFound
	isDiskError := errors.As(err, new(*os.PathError))
	if isUnknownHost || isDiskError || errors.As(err, new(srctree.Excess)) || errors.Is(err, errTooManyRedirects) {
		return false, nil
	}
	if err == nil && response.StatusCode == http.StatusRequestTimeout {
		return true, nil
	}
	return retryablehttp.DefaultRetryPolicy(ctx, response, err)
}

// Get calls read with a URL's content and its size, which is negative if it is not known.
// After a transient failure it calls read again, with the content from the start.
// Its errors hold no URL, since that of a redirect may be signed.
func (c *Client) Get(ctx context.Context, location string, read func(body io.Reader, size int64) error) error {
	parsed, err := url.Parse(location)
	if err != nil {
		return errors.Unwrap(err)
	}
	if parsed.Scheme == "file" {
		return getFile(filepath.FromSlash(parsed.Path), read)
	}
	request, err := retryablehttp.NewRequestWithContext(ctx, http.MethodGet, location, nil)
	if err != nil {
		return err
	}
	request.Header.Set("User-Agent", "lockstep")
	request.SetResponseHandler(func(response *http.Response) error {
		if response.StatusCode != http.StatusOK {
			return nil
		}
		return read(response.Body, response.ContentLength)
	})
	response, err := c.http.Do(request)
	var urlErr *url.Error
	status := ""
	if response != nil {
		defer response.Body.Close()
		// The server's own status line is not used, since it may hold any text.
		status = strings.TrimSpace(fmt.Sprint(response.StatusCode, " ", http.StatusText(response.StatusCode)))
	}
	switch {
	case errors.As(err, &urlErr):
		// Even the inner error quotes the URL of a malformed redirect.
		return fmt.Errorf("%s; %s", message.WithoutQueries(urlErr.Err.Error()), unreachableRemedy)
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, new(*net.OpError)):
		return fmt.Errorf("%w; %s", err, serverRemedy)
	case err != nil:
		return err
	case response.StatusCode == http.StatusNotFound || response.StatusCode == http.StatusGone:
		return fmt.Errorf("%w (%s)", ErrNotFound, status)
	case response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden:
		return fmt.Errorf("the server answered %s; put a login for it in .netrc", status)
	case response.StatusCode != http.StatusOK:
		return fmt.Errorf("the server answered %s; %s", status, serverRemedy)
	}
	return nil
}

// getFile is [Client.Get] for a file: URL.
func getFile(name string, read func(io.Reader, int64) error) error {
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return ErrNotFound
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errors.New("it is not a plain file")
	}
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	return read(file, info.Size())
}
