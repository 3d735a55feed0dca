"""An http_archive that strips a lone top folder whatever its name, as CMake does."""

load("@bazel_tools//tools/build_defs/repo:utils.bzl", "get_auth")
load(":isolate.bzl", "shell")
load(":tree.bzl", "TREE_ATTRS", "finish_tree", "run", "watch_inputs")

_SCRATCH = ".lockstep-scratch"
_UNPACKED = _SCRATCH + "/unpacked"
_BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

def _published_integrity(ctx):
    """Returns the SHA-512 that is published beside the archive, or "" if none is."""
    urls = ctx.attr.hash_urls
    file = _SCRATCH + "/hash"
    if not urls or not ctx.download(urls, file, auth = get_auth(ctx, urls), allow_fail = True).success:
        return ""
    digits = ctx.read(file).strip().split(" ")[0].lower()
    if len(digits) != 128 or digits.strip("0123456789abcdef"):
        fail("{} does not hold a SHA-512".format(urls[0]))

    # Three hex digits make two of base64. The last two are padded with a zero.
    groups = [int((digits + "0")[i:i + 3], 16) for i in range(0, 128, 3)]
    return "sha512-" + "".join([_BASE64[n // 64] + _BASE64[n % 64] for n in groups]) + "=="

def _download_and_unpack(ctx):
    archive = ctx.path(_SCRATCH + "/archive." + (ctx.attr.type or "unknown"))
    source = {
        "auth": get_auth(ctx, ctx.attr.urls),
        "canonical_id": " ".join(ctx.attr.urls),
        "integrity": ctx.attr.integrity or _published_integrity(ctx),
        "sha256": ctx.attr.sha256,
    }

    # Unless a URL ends in .gz or the like, Bazel offers to take gzip on the wire. download()
    # undoes that, and download_and_extract() leaves it. The first is right for a server that
    # compresses, and the second for one that only labels a .tar.gz so. The hash tells which.
    may_be_labelled = ctx.attr.type == "tar.gz" and not all([url.endswith("gz") for url in ctx.attr.urls])
    if not ctx.download(ctx.attr.urls, archive, allow_fail = may_be_labelled, **source).success:
        ctx.download_and_extract(ctx.attr.urls, _UNPACKED, type = ctx.attr.type, **source)
    elif ctx.attr.type:
        ctx.extract(archive, _UNPACKED)
    else:
        _unpack_with_cmake(ctx, archive)

def _unpack_with_cmake(ctx, archive):
    cmake = ctx.which("cmake") or ctx.which("cmake.exe")
    if not cmake:
        fail("Bazel cannot unpack {} as CMake does; put cmake on PATH".format(ctx.attr.urls[0]))
    environment = {"LC_ALL": "C.UTF-8"}

    # Older versions of CMake write an entry wherever it points.
    for name in ctx.execute([cmake, "-E", "tar", "tf", archive], environment = environment).stdout.replace("\\", "/").splitlines():
        if name.startswith("/") or name[1:3] == ":/" or ".." in name.split("/"):
            fail("{} is refused, since its entry {} points outside its folder".format(ctx.attr.urls[0], name))
    run(ctx, [cmake, "-E", "tar", "xf", archive], working_directory = _UNPACKED, environment = environment)
    if "windows" not in ctx.os.name:
        # Only root could patch, move or remove a read-only folder.
        run(ctx, ["chmod", "-R", "u+rw", _UNPACKED])

def _move_to_root(ctx):
    """Moves up the content of a lone top folder, or else all that was unpacked."""
    entries = ctx.path(_UNPACKED).readdir()
    visible = [entry for entry in entries if entry.basename != ".DS_Store"]
    if len(visible) == 1 and visible[0].is_dir:
        entries = visible[0].readdir()
    if hasattr(ctx, "rename"):
        for entry in entries:
            ctx.rename(entry, ctx.path(".").get_child(entry.basename))
    elif entries:
        run(ctx, [shell(ctx), "-c", 'mv -- "$@" .', "mv"] + entries)

def _lockstep_http_archive_impl(ctx):
    watch_inputs(ctx)
    _download_and_unpack(ctx)
    _move_to_root(ctx)
    ctx.delete(_SCRATCH)
    finish_tree(ctx)

lockstep_http_archive = repository_rule(
    implementation = _lockstep_http_archive_impl,
    attrs = TREE_ATTRS | {
        "hash_urls": attr.string_list(doc = "Locate a SHA-512 to check if no hash is given."),
        "integrity": attr.string(doc = "The archive's hash, in Subresource Integrity format."),
        "sha256": attr.string(doc = "The archive's SHA-256."),
        "type": attr.string(doc = "The format. If it is not given, `cmake -E tar` unpacks the file."),
        "urls": attr.string_list(mandatory = True, doc = "Tried in order."),
    },
)
