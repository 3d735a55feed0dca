package cpmfile

import (
	"cmp"

	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// A downloadPath returns a download's path below its repository, or "" if it does not apply.
type downloadPath func(revision) string

func releaseAsset(r revision) string {
	return textIf(r.tag != "" && r.artifact != "", "releases/download/"+r.tag+"/"+r.artifact)
}

func tagArchive(r revision) string {
	return textIf(r.tag != "", "archive/refs/tags/"+r.tag+".tar.gz")
}

// refArchive leaves it to the host whether the name is that of a tag, a branch or a commit.
func refArchive(r revision) string {
	return textIf(r.tag != "", "archive/"+forge.Canonical(r.tag)+".tar.gz")
}

func commitArchive(r revision) string {
	return textIf(r.commit != "", "archive/"+forge.Canonical(r.commit)+r.snapshotSuffix)
}

func masterArchive(r revision) string {
	return "archive/refs/heads/master" + r.snapshotSuffix
}

// textIf returns text if the condition holds, and otherwise "".
func textIf(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// repositoryURL returns the URL of OWNER/NAME on a host, which is GitHub if it is empty.
func repositoryURL(host, repo string) string {
	return "https://" + cmp.Or(host, "github.com") + "/" + repo
}
