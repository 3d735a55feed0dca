// Command gazelle is what a gazelle_binary with the default languages builds.
// The build tag "lockstep" adds the extension.
package main

import (
	"context"
	"log"
	"os"

	"github.com/bazel-contrib/bazel-gazelle/v2/cmd/gazelle/update"
	"github.com/bazelbuild/bazel-gazelle/language"
	golang "github.com/bazelbuild/bazel-gazelle/language/go"
	"github.com/bazelbuild/bazel-gazelle/language/proto"
)

var languages = []language.Language{proto.NewLanguage(), golang.NewLanguage()}

func main() {
	dir, err := os.Getwd()
	if err == nil {
		err = update.Run(context.Background(), languages, dir, os.Args[1:])
	}
	if err != nil {
		log.Fatal(err)
	}
}
