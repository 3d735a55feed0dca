package main

import (
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// host is a script command that runs a server for downloads:
//
//	host start           serves $WORK/www, and sets $HTTP and $GIT
//	host stop
//	host pack DIR NAME   serves DIR's content as a tar.gz, and sets $SHA256 and $SHA512
//	host commit DIR NAME commits DIR's content to a repository, and sets $COMMIT
//	host release DIR NAME TAG...
//	                     commits and tags it, serves an archive for each tag as a forge does, and sets all three
//	host module DIR REGISTRY NAME VERSION [YANKED]
//	                     adds a module with DIR's content as its source to the Bazel registry $HTTP/REGISTRY
//	[!] host asked       holds if there was a request since it was last asked
func host(ts *testscript.TestScript, negated bool, args []string) {
	t := scriptTest(ts)
	slot := ts.Value(hostKey{}).(*hostSlot)
	switch args[0] {
	case "start":
		slot.Host = testhost.Serve(t, ts.MkAbs(ts.Getenv("WORK")+"/www"))
		ts.Defer(slot.Stop)
		ts.Setenv("HTTP", slot.HTTP)
		ts.Setenv("GIT", slot.Git)
	case "stop":
		slot.Stop()
	case "pack":
		archive := testhost.ReadTree(t, ts.MkAbs(args[1])).TarGz(t)
		slot.Put(t, args[2], archive)
		ts.Setenv("SHA256", fmt.Sprintf("%x", sha256.Sum256(archive)))
		ts.Setenv("SHA512", fmt.Sprintf("%x", sha512.Sum512(archive)))
	case "commit":
		ts.Setenv("COMMIT", slot.Repo(t, args[2]).Commit(testhost.ReadTree(t, ts.MkAbs(args[1]))))
	case "release":
		tree := testhost.ReadTree(t, ts.MkAbs(args[1]))
		commit, archive := slot.Release(t, args[2], tree, args[3:]...)
		ts.Setenv("COMMIT", commit)
		ts.Setenv("SHA256", fmt.Sprintf("%x", sha256.Sum256(archive)))
		ts.Setenv("SHA512", fmt.Sprintf("%x", sha512.Sum512(archive)))
	case "module":
		module := testhost.Module{Name: args[3], Version: args[4], Source: testhost.ReadTree(t, ts.MkAbs(args[1]))}
		module.Yanked = strings.Join(args[5:], " ")
		slot.Register(t, args[2], module)
	case "asked":
		fresh := slot.Requests() - slot.counted
		slot.counted += fresh
		if (fresh == 0) != negated {
			ts.Fatalf("there were %d requests", fresh)
		}
	default:
		ts.Fatalf("unknown command %q", args[0])
	}
}

type (
	hostKey  struct{}
	hostSlot struct {
		*testhost.Host
		// counted is how many requests there had been at the last "host asked".
		counted int
	}
)
