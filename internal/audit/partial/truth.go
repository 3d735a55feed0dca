package partial

// A Truth is the outcome of a condition. It is ordered so that "and" is min,
// "or" is max, and "not" is negation.
type Truth int

// The truths.
const (
	No Truth = iota - 1
	Maybe
	Yes
)

// TruthOf returns the truth of a condition that is decided.
func TruthOf(holds bool) Truth {
	if holds {
		return Yes
	}
	return No
}
