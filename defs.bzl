"""lockstep's public rules."""

load("@rules_shell//shell:sh_test.bzl", "sh_test")

# The test reads the whole source tree, which Bazel does not know as its input. So it
# must run on this machine, outside the sandbox, and anew each time.
_TAGS = ["external", "local", "no-cache"]

def lockstep_check_test(name, args = [], **kwargs):
    """A test that runs `lockstep check` on the workspace. It may be in any package.

    Args:
      name: the test's name.
      args: more flags for `check`, such as "--locked".
      **kwargs: the attributes of any test, such as `tags` or `env_inherit`.
    """
    lockstep = Label("//cmd/lockstep")

    # Any source file leads the script to the workspace, and every package has this one.
    build_file = native.glob(["BUILD", "BUILD.bazel"], allow_empty = True)[-1]
    sh_test(
        name = name,
        size = kwargs.pop("size", "small"),
        srcs = [Label("//:check_test.sh")],
        args = ["$(rootpath {})".format(lockstep), "$(rootpath :{})".format(build_file)] + args,
        data = [lockstep, build_file] + kwargs.pop("data", []),
        tags = depset(_TAGS + kwargs.pop("tags", [])).to_list(),
        **kwargs
    )
