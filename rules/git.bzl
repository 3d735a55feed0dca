"""A git_repository that gives the same tree on every machine. It mirrors git.cmake."""

load(":isolate.bzl", "execute_isolated", "execute_with_server")
load(":tree.bzl", "TREE_ATTRS", "finish_tree", "watch_inputs")

_WANTED = "refs/lockstep/wanted"

def _error_of(result):
    """Returns git's error, or "" if it succeeded."""
    return "" if result.return_code == 0 else result.stderr or "git failed"

def _git(ctx, directory, *args):
    """Runs a git command that needs no server and must succeed, and returns its output."""
    result = execute_isolated(ctx, ["git"] + list(args), directory)
    if result.return_code != 0:
        fail("git {}:\n{}".format(" ".join(args), result.stderr))
    return result.stdout.removesuffix("\n")

def _fetch(ctx, remote, *args):
    return _error_of(execute_with_server(ctx, ["git", "fetch", "--quiet"] + list(args), remote))

def _check_out(ctx, remote, ref):
    """Returns why the remote cannot give the ref, or "" once it is checked out."""
    ctx.delete(".git")
    _git(ctx, ".", "init", "--quiet")
    _git(ctx, ".", "remote", "add", "origin", remote)
    depth = "--tags" if ctx.attr.history else "--depth=1"
    if not _fetch(ctx, remote, "--update-shallow", depth, "origin", ref + ":" + _WANTED):
        ref = _WANTED
    else:
        # A short commit can be found only in the whole history.
        error = _fetch(ctx, remote, "--tags", "origin")
        if error:
            return error
    return _error_of(execute_isolated(ctx, ["git", "checkout", "--quiet", "--detach", ref + "^{commit}", "--"]))

def _is_local(url):
    """Reports whether a URL names a folder of this machine. One letter before a ":" is a drive."""
    return url.startswith("file:") or url.split("/")[0].find(":") < 2

def _submodules(ctx, directory):
    """Returns the path and the whole URL of each submodule that a work tree holds itself."""
    if not ctx.path(directory + "/.gitmodules").exists:
        return []
    _git(ctx, directory, "submodule", "--quiet", "init")
    return [
        (
            _git(ctx, directory, "config", "--file=.gitmodules", name.removesuffix("url") + "path"),
            _git(ctx, directory, "config", "--local", name),
        )
        for name in _git(ctx, directory, "config", "--local", "--name-only", "--list").split("\n")
        if name.startswith("submodule.") and name.endswith(".url")
    ]

def _check_out_submodules(ctx, remote):
    """Checks out the submodules one by one, since the user's settings may depend on the URL."""
    git = ["git", "--literal-pathspecs"] + [word for setting in ctx.attr.submodule_config for word in ("-c", setting)]
    pending = [(".", remote)]
    for _ in range(1 << 30):  # Starlark has neither recursion nor `while`.
        if not pending:
            return
        directory, parent_url = pending.pop()
        for path, url in _submodules(ctx, directory):
            # A mirror may be a folder of this machine, but a server may not name one.
            may_be_folder = _is_local(parent_url) or not _is_local(url)
            defaults = [("protocol.file.allow", "always")] if may_be_folder else []
            command = git + ["submodule", "--quiet", "update", "--", path]
            error = _error_of(execute_with_server(ctx, command, url, directory, defaults))
            if error:
                fail("cannot check out the submodule {}:\n{}".format(path, error))
            pending.append((directory + "/" + path, url))

def _lockstep_git_repository_impl(ctx):
    watch_inputs(ctx)
    ref = ctx.attr.commit or ctx.attr.ref
    errors = []
    for remote in [ctx.attr.remote] + ctx.attr.fallback_remotes:
        ctx.report_progress("Fetching {} from {}".format(ref, remote))
        error = _check_out(ctx, remote, ref)
        if not error:
            _check_out_submodules(ctx, remote)
            finish_tree(ctx)
            ctx.delete(".git")
            return
        errors.append("{}: {}".format(remote, error))
    fail("cannot check out {}:\n{}".format(ref, "".join(errors)))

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
