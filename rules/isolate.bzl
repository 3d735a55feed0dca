"""Runs git and patch so that the user's settings cannot change a tree. It mirrors isolate.cmake."""

# Git's own variables have one of these words after "GIT_". Those that say how to reach a server
# do not. Neither does a name such as GIT_TOKEN, which a credential helper may read.
_GIT_WORDS = """
    ADVICE ALLOC ALTERNATE ATTR CEILING COMMITTER COMMON CONFIG CURL DEFAULT DIR DISCOVERY FLUSH GLOB GRAFT
    ICASE IMPLICIT INDEX INTERNAL LITERAL MMAP NAMESPACE NO NOGLOB OBJECT OPTIONAL PREFIX PROTOCOL QUARANTINE
    REDIRECT REF REFERENCE REPLACE SHALLOW TEMPLATE TEST TRACE TRACE2 WORK
""".replace("\n", " ").split(" ")

_PATCH_VARIABLES = ["PATCH_GET", "POSIXLY_CORRECT"]

# The settings that say how to reach a server. No other setting of the user's gets to git.
_SERVER_SETTINGS = "|".join([
    r"^(credential[a-z]*|http|ssh|url)\.",
    r"^core\.(askpass|gitproxy|sshcommand)$",
    r"^protocol\.(.*\.)?allow$",
    r"^remote\.origin\.proxy",
    r"^safe\.directory$",
])

# These replace the defaults that depend on the machine or on git's version.
_FIXED_SETTINGS = [
    "core.attributesFile=/dev/null",
    "core.autocrlf=false",
    "core.eol=lf",
    "core.hooksPath=/dev/null",
    "core.longpaths=true",
    "gc.auto=0",
    "init.templateDir=",
    "maintenance.auto=false",
    "safe.directory=*",
]
_FIXED_VARIABLES = {
    "GIT_ATTR_NOSYSTEM": "1",
    "GIT_CONFIG_GLOBAL": "/dev/null",
    "GIT_CONFIG_PARAMETERS": " ".join(["'" + setting + "'" for setting in _FIXED_SETTINGS]),
    "GIT_CONFIG_SYSTEM": "/dev/null",
    "GIT_DEFAULT_HASH": "sha1",
    "GIT_DEFAULT_REF_FORMAT": "files",
}

# An empty repository, in which the user's settings are read.
_GIT_SCRATCH = ".lockstep-git"

def shell(ctx):
    """Returns the shell that Bazel's stock rules use."""
    return ctx.os.environ.get("BAZEL_SH", "bash")

def _git_variables(ctx):
    """Returns git's own variables that neither hold settings nor reach a server."""
    return [
        name
        for name in ctx.os.environ
        if name.startswith("GIT_") and name.split("_")[1] in _GIT_WORDS and not name.startswith("GIT_CONFIG_")
    ]

def _execute(ctx, command, hidden, environment, directory = ""):
    """Runs a command with none of the hidden variables, except those that `environment` sets."""
    hidden = [name for name in hidden if name not in environment]
    if hidden:
        # Before Bazel 8.1, ctx.execute cannot unset a variable.
        command = [shell(ctx), "-c", 'unset -v $0; exec "$@"', " ".join(hidden)] + command
    return ctx.execute(command, environment = environment, working_directory = directory, timeout = 3600)

def execute_isolated(ctx, command, directory = ""):
    """Runs git or patch with none of the user's settings, and returns the result of `ctx.execute`."""
    hidden = [
        name
        for name in ctx.os.environ
        if name in _PATCH_VARIABLES or (name.startswith("GIT_") and name != "GIT_EXEC_PATH")
    ]
    return _execute(ctx, command, hidden, _FIXED_VARIABLES, directory)

def _server_settings(ctx, url):
    """Returns the user's settings for reaching a URL, as pairs in git's order."""

    # An includeIf may ask for the repository's folder, or for its remote.
    execute_isolated(ctx, ["git", "init", "--quiet", "--bare", _GIT_SCRATCH])
    command = ["git", "--git-dir=" + _GIT_SCRATCH, "-c", "remote.origin.url=" + url, "config", "--null", "--get-regexp"]
    result = _execute(ctx, command + [_SERVER_SETTINGS], _git_variables(ctx), {})
    if result.return_code not in (0, 1):  # 1 says that there are none.
        fail("cannot read your git settings:\n" + result.stderr)
    records = [record.partition("\n") for record in result.stdout.split("\0")[:-1]]
    return [(name, value if has_value else "true") for name, has_value, value in records]

def execute_with_server(ctx, command, url, directory = "", defaults = []):
    """Runs git with only those of the user's settings that reach a server.

    Args:
      ctx: the repository context.
      command: git and its arguments.
      url: the repository that the command fetches from.
      directory: where it runs.
      defaults: settings, as pairs, which the user's own replace.

    Returns:
      The result of `ctx.execute`.
    """
    settings = []
    trusted = "[safe]\n"
    for name, value in defaults + _server_settings(ctx, url):
        if name == "safe.directory":
            trusted += 'directory = "{}"\n'.format(value.replace("\\", "\\\\").replace('"', '\\"'))
        else:
            settings.append((name, value))

    # A remote on this machine reads safe.directory only from a file. The other
    # settings may hold secrets, so they stay out of files and command lines.
    file = ctx.path(_GIT_SCRATCH + "/trusted")
    ctx.file(file, trusted, executable = False, legacy_utf8 = False)
    environment = _FIXED_VARIABLES | {"GIT_CONFIG_COUNT": str(len(settings)), "GIT_CONFIG_GLOBAL": str(file)}
    for index, (name, value) in enumerate(settings):
        environment["GIT_CONFIG_KEY_{}".format(index)] = name
        environment["GIT_CONFIG_VALUE_{}".format(index)] = value
    result = _execute(ctx, command, _git_variables(ctx), environment, directory)
    ctx.delete(_GIT_SCRATCH)
    return result
