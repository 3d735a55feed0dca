"""The steps that follow a download or a checkout: patches, then the BUILD file."""

load(":build_files.bzl", "BUILD_FILE_ATTRS", "write_build_files")
load(":isolate.bzl", "execute_isolated", "shell")

TREE_ATTRS = BUILD_FILE_ATTRS | {
    "patch_args": attr.string_list(doc = "The arguments of `patch_tool`."),
    "patch_cmds": attr.string_list(doc = "Shell commands to run after the patches, except on Windows."),
    "patch_tool": attr.string(doc = "The program that reads each patch on standard input."),
    "patch_tools": attr.string_list(
        doc = "One command for each patch, in place of `patch_tool` and `patch_args`.",
    ),
    "patches": attr.label_list(allow_files = True, doc = "Applied in order."),
}

def run(ctx, command, **kwargs):
    """Runs a command that must succeed. The arguments are those of `ctx.execute`."""
    result = ctx.execute(command, **kwargs)
    if result.return_code != 0:
        fail("{} failed:\n{}{}".format(command, result.stdout, result.stderr))

def watch_inputs(ctx):
    """Makes Bazel fetch the repository again when a file that it is made from changes.

    Args:
      ctx: the repository context. Call this before any download, since Bazel
        may restart the rule here.
    """
    for label in ctx.attr.patches + ctx.attr.files.keys() + ([ctx.attr.build_file] if ctx.attr.build_file else []):
        ctx.read(label)

def finish_tree(ctx):
    """Patches the tree, and gives it its BUILD file.

    Args:
      ctx: the repository context.
    """
    for index, patch in enumerate(ctx.attr.patches):
        if ctx.attr.patch_tools:
            command = ctx.attr.patch_tools[index].split(" ")
        else:
            command = [ctx.attr.patch_tool] + ctx.attr.patch_args
        result = execute_isolated(ctx, [shell(ctx), "-c", 'exec "$@" <"$0"', ctx.path(patch)] + command)
        if result.return_code != 0:
            fail("the patch {} does not apply:\n{}{}Correct it, or run `lockstep lock`, which drops an optional patch that fails.".format(
                patch,
                result.stdout,
                result.stderr,
            ))

    for command in [] if "windows" in ctx.os.name else ctx.attr.patch_cmds:
        run(ctx, [shell(ctx), "-c", command])

    write_build_files(ctx)
