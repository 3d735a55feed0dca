package verify

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

func TestAFailedFetchBlamesOnlyWhatBazelNames(t *testing.T) {
	pkg := &plan.Package{}
	details := func(log string) []string {
		tree := &plan.Tree{Package: pkg, Repo: "oak"}
		failed := Copy{Failed: true, Packages: []*plan.Package{pkg}, Trees: []*plan.Tree{tree}, Log: []string{log}}
		return Verifier{}.judgeWithoutReading(failed).Details
	}
	assert.Equal(t, []string{"no such package @@oak//"}, details("no such package @@oak//"))
	assert.Contains(t, details("no such package @@rules_elm//")[0], "another part of the workspace")
}
