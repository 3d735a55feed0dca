package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSummingUpHidesNoFailureAndNoDetail(t *testing.T) {
	var passed, failed, detailed []item
	for _, name := range []string{"alder", "birch", "cedar", "elm", "fir"} {
		passed = append(passed, item{markOK, "Bazel", name, "matches the lock", nil})
		failed = append(failed, item{markFail, "CMake", name, "the lock has no current entry", nil})
		detailed = append(detailed, item{markNeither, "compile", name, "not compared", []string{"waived: why"}})
	}
	sum := item{markOK, "Bazel", "each of alder, birch, cedar and 2 more", "matches the lock", nil}
	assert.Equal(t, []item{sum}, sumUpItems(passed))
	assert.Equal(t, passed[:maxAlike], sumUpItems(passed[:maxAlike]))
	assert.Equal(t, failed, sumUpItems(failed))
	assert.Equal(t, detailed, sumUpItems(detailed))
}

func TestVerifyOfNothingIsNotCalledAPass(t *testing.T) {
	r := &run{options: &options{}}
	assert.Equal(t, "There is no package to verify. Next, run `lockstep add SOURCE`.",
		r.verifyConclusion(nil, false, 0, verifyFlags{}))
}

func TestTheLastLineOfVerify(t *testing.T) {
	items := []item{{mark: markOK}, {mark: markOK}, {mark: markNeither}}
	const tally = "2 ok, 1 skipped or waived. "
	for name, test := range map[string]struct {
		flags verifyFlags
		want  string
	}{
		"only Bazel": {verifyFlags{}, "Next, check CMake too: add --cmake-build DIR."},
		"only CMake": {verifyFlags{cmakeBuild: "b", noBazel: true}, "Next, check Bazel too: drop --no-bazel."},
		"both":       {verifyFlags{cmakeBuild: "b"}, "Next, add --compile to compare what the compilers see."},
		"compiled":   {verifyFlags{cmakeBuild: "b", compile: true}, "To keep it so, run `lockstep check --locked` in CI."},
	} {
		t.Run(name, func(t *testing.T) {
			r := &run{options: &options{}}
			assert.Equal(t, "Passed: "+tally+test.want, r.verifyConclusion(items, false, 0, test.flags))
			failed := r.verifyConclusion(append(items[:3:3], item{mark: markFail}), true, 0, test.flags)
			assert.Equal(t, "Failed: 1 FAIL, "+tally+"`lockstep help verify` has the usual remedies.", failed)
		})
	}
}
