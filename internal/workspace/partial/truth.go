package partial

// A Truth is the outcome of a condition. It is ordered so that "and" is min,
// "or" is max, and "not" is negation.
type Truth int

// The outcomes of a condition.
const (
	// No is a condition that fails in every build.
	No Truth = iota - 1
	// Maybe is a condition that only a real build can decide.
	Maybe
	// Yes is a condition that holds in every build.
	Yes
)

// TruthOf returns the truth of a condition that is decided.
func TruthOf(holds bool) Truth {
	if holds {
		return Yes
	}
	return No
}
