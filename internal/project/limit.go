package project

import "github.com/lockstep-build/lockstep/resolver"

// maxWords bounds the options and the arguments for find_package of all packages, since each is a generated line.
const maxWords = 200_000

// limitWords reports the package with which those pass the limit. It takes them from that package and
// from the later ones, so that the steps which go on to find more faults stay cheap.
func limitWords(packages []resolver.Package, diagnostics *resolver.Diagnostics) {
	count := 0
	for i, p := range packages {
		wasInside := count <= maxWords
		count += len(p.Options) + len(p.FindArgs)
		if count <= maxWords {
			continue
		}
		if wasInside {
			diagnostics.Errorf(p.Pos, p.Name, "with this entry, the packages have more than the limit of %d "+
				"options and words of find_args; remove some", maxWords)
		}
		packages[i].Options = nil
		packages[i].FindArgs = nil
	}
}
