"""A git_repository that takes any kind of ref, and several remotes. It mirrors git.cmake."""

load(":tree.bzl", "TREE_ATTRS", "finish_tree", "watch_inputs")

_WANTED = "refs/lockstep/wanted"
_EXACT_BYTES = ["-c", "core.autocrlf=false", "-c", "core.eol=lf", "-c", "core.fsmonitor=false"]

def _environment(ctx):
    """Overrides the variables with which a git hook points at the user's own repository."""
    return {
        "GIT_DIR": str(ctx.path(".git")),
        "GIT_INDEX_FILE": str(ctx.path(".git/index")),
        "GIT_WORK_TREE": str(ctx.path(".")),
    }

def _try_git(ctx, *args):
    """Returns git's error, or "" if it succeeds."""
    result = ctx.execute(["git"] + _EXACT_BYTES + list(args), environment = _environment(ctx), timeout = 3600)
    return "" if result.return_code == 0 else result.stderr or "git failed"

def _git(ctx, *args):
    error = _try_git(ctx, *args)
    if error:
        fail("git {}:\n{}".format(" ".join(args), error))

def _check_out(ctx, remote, ref):
    """Returns why the remote cannot give the ref, or "" once it is checked out."""
    ctx.delete(".git")
    _git(ctx, "init", "--quiet")
    _git(ctx, "config", "core.autocrlf", "false")
    _git(ctx, "remote", "add", "origin", remote)
    depth = "--tags" if ctx.attr.history else "--depth=1"
    if not _try_git(ctx, "fetch", "--quiet", "--update-shallow", depth, "origin", ref + ":" + _WANTED):
        ref = _WANTED
    else:
        # A short commit can be found only in the whole history.
        error = _try_git(ctx, "fetch", "--quiet", "--tags", "origin")
        if error:
            return error
    return _try_git(ctx, "checkout", "--quiet", "--detach", ref + "^{commit}", "--")

def _lockstep_git_repository_impl(ctx):
    watch_inputs(ctx)
    ref = ctx.attr.commit or ctx.attr.ref
    errors = []
    for remote in [ctx.attr.remote] + ctx.attr.fallback_remotes:
        ctx.report_progress("Fetching {} from {}".format(ref, remote))
        error = _check_out(ctx, remote, ref)
        if not error:
            break
        errors.append("{}: {}".format(remote, error))
    if len(errors) > len(ctx.attr.fallback_remotes):
        fail("cannot check out {}:\n{}".format(ref, "".join(errors)))

    if ctx.path(".gitmodules").exists:
        config = [word for setting in ctx.attr.submodule_config for word in ("-c", setting)]
        _git(ctx, *(config + ["submodule", "update", "--quiet", "--init", "--recursive", "--checkout"]))
    finish_tree(ctx, _environment(ctx))
    ctx.delete(".git")

lockstep_git_repository = repository_rule(
    implementation = _lockstep_git_repository_impl,
    attrs = TREE_ATTRS | {
        "commit": attr.string(doc = "A full commit id."),
        "fallback_remotes": attr.string_list(doc = "Tried in order after `remote`."),
        "history": attr.bool(doc = "Fetch older commits too, for patches that merge with them."),
        "ref": attr.string(doc = "A tag, a branch or a short commit, in place of `commit`."),
        "remote": attr.string(mandatory = True, doc = "The repository's URL."),
        "submodule_config": attr.string_list(doc = "Git settings, as name=value, for fetching submodules."),
    },
)
