#!/usr/bin/env bash
# The script of lockstep_check_test, in defs.bzl. Its arguments are the runfiles paths
# of lockstep and of a source file, and then the flags for "check".
set -euo pipefail
lockstep=$1 file=$2
shift 2

# A source file in the runfiles is a link into the workspace.
source=$(readlink -- "$file") || true
if [[ $source != /*"/${file#./}" ]]; then
  echo "error: $file does not lead to the workspace; run the test locally, from the repository that declares it, with --enable_runfiles" >&2
  exit 2
fi
BUILD_WORKSPACE_DIRECTORY=${source%"/${file#./}"} exec "$lockstep" check "$@"
