"""Gives a fetched tree its BUILD files, in a form that this Bazel can load."""

BUILD_FILE_ATTRS = {
    "build_file": attr.label(
        allow_single_file = True,
        doc = "Replaces all of the tree's own BUILD files.",
    ),
    "build_file_content": attr.string(
        doc = "The BUILD file for a tree whose root has none.",
    ),
    "files": attr.label_keyed_string_dict(allow_files = True, doc = "More files, with their paths in the tree."),
    "repo_names": attr.string_dict(doc = "The `repo_name` that MODULE.bazel gives to a module, by the module's name."),
}

_BUILD_FILES = ["BUILD", "BUILD.bazel"]

# Bazel 9 has none of these built in.
_CC_RULES = ["cc_binary", "cc_import", "cc_library", "cc_shared_library", "cc_test", "objc_import", "objc_library"]

def repo_names(ctx):
    """Returns the rule's `repo_names`, or none under WORKSPACE, where no label starts with two at signs."""
    return ctx.attr.repo_names if str(Label("//:BUILD"))[1] == "@" else {}

def write_build_files(ctx):
    """Writes the rule's BUILD file or adapts the tree's own. It changes no source.

    Args:
      ctx: the context of a rule that has BUILD_FILE_ATTRS, with the patched tree in place.
    """
    for label, path in ctx.attr.files.items():
        text = ctx.read(label)
        _write(ctx, path, _with_repo_names(ctx, text) if path.endswith(".bzl") else text)

    replacement = ""
    if ctx.attr.build_file:
        replacement = ctx.read(ctx.attr.build_file) or "\n"
    elif not any([_is_build_file(entry) for entry in ctx.path(".").readdir()]):
        replacement = ctx.attr.build_file_content

    if replacement:
        # The tree's own BUILD files would hide their folders from a glob.
        for file in _find_build_files(ctx):
            ctx.delete(file)
        _write(ctx, "BUILD.bazel", _adapt(ctx, replacement))
    elif _needs_cc_loads() or repo_names(ctx):
        for file in _find_build_files(ctx):
            if file.exists:  # It may be a link that leads nowhere.
                _write(ctx, file, _adapt(ctx, ctx.read(file)))

    # From rules_cc 0.2.1, a library's headers are system headers only with this feature.
    if not ctx.path("REPO.bazel").exists or not ctx.read("REPO.bazel"):
        _write(ctx, "REPO.bazel", 'repo(features = ["system_include_paths"])\n')

def _write(ctx, path, content):
    ctx.file(path, content, executable = False, legacy_utf8 = False)

def _needs_cc_loads():
    return native.bazel_version.partition(".")[0] not in ["7", "8"]

def _adapt(ctx, text):
    """Returns the text of a BUILD file with the loads that it lacks, and with the project's names for modules."""
    if _needs_cc_loads():
        text = _with_cc_loads(text)
    return _with_repo_names(ctx, text)

def _with_repo_names(ctx, text):
    for module, name in repo_names(ctx).items():
        for quote in ['"', "'"]:
            text = text.replace("{}@{}//".format(quote, module), "{}@{}//".format(quote, name))
    return text

def _with_cc_loads(text):
    """Loads each C++ rule that a BUILD file may call with no load.

    A needless load does no harm, since a later one of the same name wins. It
    shares the file's first line, so that Bazel's messages keep their line numbers.
    """
    code = "".join([line for line in text.replace(" ", "").splitlines() if not line.startswith("#")])
    loads = "".join([rest.partition(")")[0] for rest in code.replace("'", '"').split("load(")[1:]])
    missing = [repr(rule) for rule in _CC_RULES if rule + "(" in code and ',"{}"'.format(rule) not in loads]
    if not missing:
        return text
    return 'load("@rules_cc//cc:defs.bzl", {}); {}'.format(", ".join(missing), text)

def _is_build_file(path):
    return path.basename in _BUILD_FILES and not path.is_dir

def _find_build_files(ctx):
    found = []
    pending = [ctx.path(".").realpath]
    for _ in range(1 << 30):  # Starlark has neither recursion nor `while`.
        if not pending:
            break
        for entry in pending.pop().readdir():
            if _is_build_file(entry):
                found.append(entry)
            elif entry.is_dir and entry.realpath == entry and entry.basename != ".git":
                pending.append(entry)
    return found
