"""The model folder: a JSON manifest and flat arrays that are memory-mapped.

An array's file name holds its checksum, and the manifest names the files. A new model is written beside
its destination. It is then renamed into place; or, where a model stands already, its arrays are moved in
beside the old ones and the manifest is replaced last. At every moment the folder holds one whole model.
"""

from __future__ import annotations

import filecmp
import io
import json
import math
import mmap
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import xxhash

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.threads import run_all

from .errors import ModelError
from .mapping import mapped_bytes
from .paths import StrPath
from .verified import Verification
from .version import __version__

FORMAT_VERSION = 4
MANIFEST = "manifest.json"
_ARRAY_FILE = re.compile(r"[\w.]+\.[0-9a-f]{16}\.npy")
_AT_ONCE = 16  # files that are written or checked; this waits for the disk more than for the cores
_REMEDY = "copy it again, or train it anew"


def checksum(array: Array) -> str:
    return xxhash.xxh3_64_hexdigest(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)


def fingerprint(groups: Iterable[Mapping[str, Array]]) -> str:
    return xxhash.xxh3_64_hexdigest(
        " ".join(checksum(arrays[name]) for arrays in groups for name in sorted(arrays)).encode()
    )


def beside(path: StrPath, suffix: str) -> Path:
    path = Path(path).resolve()
    return path.with_name(f".{path.name}.{suffix}")


def is_model(path: StrPath) -> bool:
    try:
        manifest = json.loads((Path(path) / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return False
    return isinstance(manifest, dict) and manifest.get("format") == "mwegpu"


@contextmanager
def claim(path: StrPath) -> Iterator[None]:
    """Checks that a model may be written to `path`, and keeps other runs from it meanwhile."""
    from filelock import FileLock, Timeout

    folder = Path(path).resolve()
    if folder.exists() and not (folder.is_dir() and (is_model(folder) or not any(folder.iterdir()))):
        raise ModelError(f"{path} exists and is not a model folder, so it is left as it is; name another with -o")
    folder.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(beside(folder, "lock"), timeout=0, is_singleton=True)
    try:
        lock.acquire()
    except Timeout:
        raise ModelError(f"another run is writing {path}; wait for it, or name another folder with -o") from None
    try:
        yield
    finally:
        if lock.lock_counter == 1:
            with suppress(OSError):
                os.unlink(lock.lock_file)
        lock.release()


def array_header(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bytes:
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": dtype.str, "fortran_order": False, "shape": shape})
    return header.getvalue()


def save(
    path: StrPath,
    kind: str,
    meta: Mapping[str, Any],
    arrays: Mapping[str, Array],
    reuse: bool = False,
    written: Iterable[tuple[Array, Path]] = (),
) -> None:
    """reuse: trust the arrays that the folder holds already. written: arrays that are whole files on the same disk."""
    folder, staging, files = Path(path).resolve(), beside(path, "new"), {id(array): file for array, file in written}

    def write(name: str) -> tuple[str, dict[str, Any]]:
        array = np.ascontiguousarray(arrays[name])
        digest = checksum(array)
        file_name = f"{name}.{digest}.npy"
        if id(arrays[name]) in files:
            with suppress(OSError):  # not every file system has hard links
                os.link(files[id(arrays[name])], staging / file_name)
        if not ((reuse and (folder / file_name).exists()) or (staging / file_name).exists()):
            with _durable(staging / file_name) as file:
                file.write(array_header(array.shape, array.dtype))
                file.write(array.reshape(-1).view(np.uint8).data)
        return name, {"file": file_name, "dtype": array.dtype.str, "shape": list(array.shape), "xxh3_64": digest}

    with claim(path):
        shutil.rmtree(staging, ignore_errors=True)
        try:
            staging.mkdir()
            entries = dict(sorted(run_all(write, sorted(arrays, key=lambda name: -arrays[name].nbytes), _AT_ONCE)))
            manifest = {
                "format": "mwegpu",
                "format_version": FORMAT_VERSION,
                "kind": kind,
                "written_by": __version__,
            }
            manifest |= {**meta, "arrays": entries}
            with _durable(staging / MANIFEST) as file:
                text = json.dumps(manifest | {"checksum": _digest(manifest)}, indent=1, ensure_ascii=False)
                file.write(text.encode() + b"\n")
            _move_into_place(staging, folder, {entry["file"] for entry in entries.values()})
        except OSError as error:
            raise ModelError(
                f"{path}: the model cannot be written ({error.strerror or error}); "
                "make room or name another folder with -o. Any earlier model there is whole"
            ) from None
        finally:
            shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _durable(path: Path) -> Iterator[Any]:
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def _move_into_place(staging: Path, folder: Path, files: set[str]) -> None:
    if folder.exists() and not is_model(folder) and folder != Path.cwd():
        with suppress(OSError):  # an empty folder makes way, unless it is a mount point
            folder.rmdir()
    if not folder.exists():
        staging.rename(folder)
        return
    for file in sorted(staging.iterdir(), key=lambda file: file.name == MANIFEST):
        if (folder / file.name).is_file() and filecmp.cmp(file, folder / file.name, shallow=False):
            continue  # it may be mapped, and then Windows would refuse to replace it
        try:
            file.replace(folder / file.name)
        except OSError:  # the folder is on another file system
            shutil.copyfile(file, folder / ".moving")
            (folder / ".moving").replace(folder / file.name)
    for file in folder.iterdir():
        if _ARRAY_FILE.fullmatch(file.name) and file.name not in files:
            with suppress(OSError):  # Windows keeps a mapped file
                file.unlink()


def _digest(manifest: Mapping[str, Any]) -> str:
    return xxhash.xxh3_64_hexdigest(json.dumps(manifest, sort_keys=True).encode())


def read_manifest(path: StrPath) -> dict[str, Any]:
    folder = Path(path)
    if not (folder / MANIFEST).is_file():
        problem = (
            f"it has no {MANIFEST}" if folder.is_dir() else "it is a file" if folder.exists() else "it does not exist"
        )
        raise ModelError(f"{path} is not a model folder: {problem}; make one with `mwegpu train CORPUS -o MODEL`")
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise ModelError(
                f"{path} has format version {manifest['format_version']}, which is newer than this mwegpu "
                f"({__version__}, format version {FORMAT_VERSION}) reads; upgrade mwegpu"
            )
        whole = manifest.pop("checksum") == _digest(manifest)
    except (ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        raise ModelError(f"{folder / MANIFEST} is damaged; {_REMEDY}")
    return manifest


def load(path: StrPath, kind: str, verify: bool = True) -> tuple[dict[str, Any], dict[str, Array]]:
    """The `meta` and `arrays` that were saved. verify: check every array, unless it was and has not changed."""
    manifest = read_manifest(path)
    if manifest["kind"] != kind:
        commands = "`mwegpu triples ...`" if manifest["kind"] == "triples" else "`mwegpu translate` and its kin"
        raise ModelError(f"{path} is a {manifest['kind']} model, not a {kind} model; it goes with {commands}")
    entries = manifest.pop("arrays")
    verification = Verification(Path(path), (entry["file"] for entry in entries.values()))
    arrays = _open_arrays(Path(path), entries, is_checked := verify and not verification.is_done)
    if is_checked:
        verification.note_done()
    header = ("format", "format_version", "kind", "written_by")
    return {key: value for key, value in manifest.items() if key not in header}, arrays


def _open_arrays(folder: Path, entries: Mapping[str, Any], verify: bool) -> dict[str, Array]:
    largest_first = sorted(entries, key=lambda name: -math.prod(entries[name]["shape"]))
    opened = dict(run_all(lambda name: (name, _open_array(folder, entries[name], verify)), largest_first, _AT_ONCE))
    return {name: opened[name] for name in entries}


def _has_header(file: BinaryIO, shape: tuple[int, ...], dtype: np.dtype[Any]) -> bool:
    """Reads a file's header, and compares it with the one that is due, but for the padding.

    numpy would parse it with `ast`, which in Python 3.11 fails now and then if several threads use it.
    """
    due, magic, length = array_header(shape, dtype), file.read(8), int.from_bytes(file.read(2), "little")
    return magic == due[:8] and file.read(length).rstrip() == due[10:].rstrip()


def _open_array(folder: Path, entry: Mapping[str, Any], verify: bool) -> Array:
    path = folder / Path(entry["file"]).name
    shape, dtype = tuple(entry["shape"]), np.dtype(entry["dtype"])
    try:
        with path.open("rb") as file:
            whole = _has_header(file, shape, dtype) and not dtype.hasobject
            start = file.tell()
            whole &= path.stat().st_size == start + dtype.itemsize * int(np.prod(shape))
            if whole and verify:
                digest, buffer = xxhash.xxh3_64(), memoryview(bytearray(2**19))
                while size := file.readinto(buffer):
                    digest.update(buffer[:size])
                whole = digest.hexdigest() == entry["xxh3_64"]
    except FileNotFoundError:
        raise ModelError(f"{folder} is damaged: {path.name} is missing; {_REMEDY}") from None
    if not whole:
        raise ModelError(f"{folder} is damaged: {path.name} does not match its checksum; {_REMEDY}")
    return mapped(path, dtype, start, shape)


def mapped(path: Path, dtype: np.dtype[Any], start: int, shape: tuple[int, ...]) -> Array:
    if not np.prod(shape):
        return np.empty(shape, dtype)
    with path.open("rb") as file:
        try:  # copy on write, because numba compiles every kernel a second time for read-only arrays
            whole = mapped_bytes(file, mmap.ACCESS_COPY)
        except OSError:  # larger than the system will promise
            whole = mapped_bytes(file, mmap.ACCESS_READ)
    return np.ndarray(shape, dtype, whole, start)


def section(arrays: Mapping[str, Array], prefix: str) -> dict[str, Array]:
    return {name.removeprefix(f"{prefix}."): array for name, array in arrays.items() if name.startswith(f"{prefix}.")}


def prefixed(arrays: Mapping[str, Array], prefix: str) -> dict[str, Array]:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def describe(path: StrPath) -> dict[str, Any]:
    """Checks a model folder of any kind. Returns its manifest, with the sizes of its tables and of its files."""
    manifest = read_manifest(path)
    arrays = manifest.pop("arrays")
    _open_arrays(Path(path), arrays, verify=True)
    del manifest["identity"]
    manifest["entries"] = {
        name.removesuffix(".probs"): entry["shape"][0] for name, entry in arrays.items() if name.endswith(".probs")
    }
    manifest["bytes"] = sum((Path(path) / entry["file"]).stat().st_size for entry in arrays.values())
    return manifest
