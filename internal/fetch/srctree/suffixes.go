package srctree

import (
	"path"
	"slices"
	"strings"
)

var (
	headerSuffixes = strings.Fields(".h .hh .hpp .hxx .h++ .H .inc .inl .ipp .tcc .tpp .def .cuh")
	sourceSuffixes = strings.Fields(".c .cc .cpp .cxx .c++ .C .S .s .asm .m .mm .cu")
)

// IsHeader reports whether a file's name is that of a C or C++ header.
func IsHeader(name string) bool { return slices.Contains(headerSuffixes, path.Ext(name)) }

// IsSource reports whether a file's name is that of something to compile.
func IsSource(name string) bool { return slices.Contains(sourceSuffixes, path.Ext(name)) }
