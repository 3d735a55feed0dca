# What tools/test and tools/install both ask about the machine. It needs only bash and coreutils.
# shellcheck shell=bash

export LOCKSTEP_TOOLS=${LOCKSTEP_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/lockstep-tools}

have() { command -v "$1" >/dev/null; }
in_ci() { [[ -n ${CI:-} ]]; }

# missing_programs prints those that every end-to-end test needs and that are not on PATH.
missing_programs() {
  local program missing=
  for program in cmake g++ git make patch; do
    have "$program" || missing+=" $program"
  done
  echo "${missing# }"
}

# bazel_major prints the version of the Bazel on PATH, such as 8, or 0 if there is none.
bazel_major() {
  if [[ $(bazel --version 2>/dev/null) =~ bazel\ ([0-9]+) ]]; then
    echo "${BASH_REMATCH[1]}"
  else
    echo 0
  fi
}
have_bazel() { (($(bazel_major) >= 7)); }

# use_installed_tools adds them to PATH. Outside CI, the machine's own Bazel comes first if it is new enough.
use_installed_tools() {
  if ! in_ci && have_bazel; then
    PATH=$PATH:$LOCKSTEP_TOOLS/bin
  else
    PATH=$LOCKSTEP_TOOLS/bin:$PATH
  fi
}
