package compare

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

func newPackage(name string, waivers ...settings.CompileWaiver) *Package {
	planned := &plan.Package{Settings: settings.Package{CompileWaivers: waivers}}
	planned.Name = name
	return &Package{Package: planned, CMakeDir: "/" + name}
}

// outcomeIn returns the outcome for a package's source that differs for some causes.
func outcomeIn(pkg *Package, file string, causes ...cause) outcome {
	o := outcome{unit: &unit{library: &library{pkg: pkg}, source: place{origin: fromTree, pkg: pkg, path: file}}}
	for _, c := range causes {
		o.differences = append(o.differences, difference{cause: c})
	}
	return o
}

func reportOf(packages []*Package, outcomes ...outcome) *Report {
	r := newReporter(packages, new(resolver.Diagnostics))
	for _, o := range outcomes {
		r.add(o)
	}
	r.addSilentPackages(packages, &BazelBuild{})
	r.addProjectGaps(&BazelBuild{})
	return &r.Report
}

var (
	lostFast   = defineDiffers("FAST", [2]string{"FAST", ""})
	lostNDEBUG = defineDiffers("NDEBUG", [2]string{"NDEBUG", ""})
	otherRTTI  = cause{kind: FlagsDiffer, flags: settings.RTTIFlags}
)

func TestWhatAWaiverCovers(t *testing.T) {
	type waiver = settings.CompileWaiver
	for name, c := range map[string]struct {
		waiver waiver
		causes []cause
		fault  error
		fails  bool
	}{
		"the whole package":    {causes: []cause{lostFast, otherRTTI}},
		"its define":           {waiver: waiver{Define: "FAST"}, causes: []cause{lostFast}},
		"not another define":   {waiver: waiver{Define: "FAST"}, causes: []cause{lostNDEBUG}, fails: true},
		"not an unknown cause": {waiver: waiver{Define: "FAST"}, causes: []cause{lostFast, unknownCause}, fails: true},
		"its flags":            {waiver: waiver{Flags: settings.RTTIFlags}, causes: []cause{otherRTTI}},
		"a folder":             {waiver: waiver{File: "src"}, causes: []cause{lostFast}},
		"not other files":      {waiver: waiver{Define: "FAST", File: "*.c"}, causes: []cause{lostFast}, fails: true},
		"an unread file":       {waiver: waiver{File: "**/a.c"}, fault: errors.New("no")},
		"but not by a define":  {waiver: waiver{Define: "FAST"}, fault: errors.New("no"), fails: true},
	} {
		t.Run(name, func(t *testing.T) {
			c.waiver.Reason = "known"
			oak := newPackage("oak", c.waiver)
			o := outcomeIn(oak, "src/a.c", c.causes...)
			o.fault = c.fault
			report := reportOf([]*Package{oak}, o, outcomeIn(oak, "equal.c"))
			assert.Equal(t, c.fails, report.Fails())
			assert.Equal(t, 1, report.Packages[0].Sources, "what is waived is not equal")
		})
	}
}

func TestACauseOfTheWholeProjectIsOneFinding(t *testing.T) {
	oak := newPackage("oak")
	elm := newPackage("elm")
	report := reportOf([]*Package{oak, elm},
		outcomeIn(oak, "a.c", lostNDEBUG, lostFast, unknownCause), outcomeIn(elm, "b.c", lostNDEBUG, lostFast))
	require.Len(t, report.Findings, 3)
	assert.Equal(t, []Source{{"oak", "a.c"}, {"elm", "b.c"}}, report.Findings[0].Sources)
	assert.True(t, report.Packages[1].Fails)
}

func TestARunThatComparesNothingFails(t *testing.T) {
	headers := newPackage("headers")
	oak := newPackage("oak")
	assert.True(t, reportOf([]*Package{headers}).Fails())

	report := reportOf([]*Package{headers, oak}, outcomeIn(oak, "a.c"))
	assert.False(t, report.Fails())
	require.Len(t, report.Gaps, 1)
	assert.Equal(t, "headers", report.Gaps[0].Package)
}
