// Package buildfile writes the BUILD files that lockstep gives to fetched trees,
// and reads the records from which "lockstep targets" makes them.
//
// There is one record for each package and platform. A package's folder in the
// output folder, targets/<repository>, holds:
//
//	<repository>.BUILD   all the records, merged, with the user's kept edits
//	<platform>.json      a record
//	<platform>/          the files that the configure step made there
package buildfile
