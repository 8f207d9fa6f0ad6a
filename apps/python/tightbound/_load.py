"""Loads the extension module, and names the package of a system library that it lacks."""

import ctypes
import importlib
import mmap
import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# OpenBLAS with one buffer, and the other libraries.
_MEGABYTES_TO_LOAD = 220

_DEBIAN_PACKAGES = {
    "libopenblas": "libopenblas0-openmp",
    "liblapacke": "liblapacke",
    "liblapack.": "libopenblas0-openmp",
    "libblas": "libopenblas0-openmp",
    "libtmglib": "liblapacke",
    "libgfortran": "libgfortran5",
    "libgomp": "libgomp1",
    "libamd": "libsuitesparse-dev",
    "libsuitesparse": "libsuitesparse-dev",
    "libgmp": "libgmp10",
    "libfmt": "libfmt-dev",
    "libz.": "zlib1g",
    "libstdc++": "libstdc++6",
}


@contextmanager
def _within_address_space() -> Iterator[None]:
    """OpenBLAS maps 128 MB a thread as it loads, and retries for ever if a limit forbids that."""
    limits = resource.RLIMIT_AS, resource.RLIMIT_DATA
    if all(resource.getrlimit(limit)[0] == resource.RLIM_INFINITY for limit in limits):
        yield
        return
    try:
        mmap.mmap(-1, _MEGABYTES_TO_LOAD << 20, flags=mmap.MAP_PRIVATE).close()
    except OSError:
        raise MemoryError(
            f"tightbound needs {_MEGABYTES_TO_LOAD} MB of memory to load: raise ulimit -v"
        ) from None
    with suppress(OSError):
        ctypes.CDLL("libgomp.so.1")  # so that OpenMP itself reads the user's setting
    setting = os.environ.get("OMP_NUM_THREADS")
    os.environ["OMP_NUM_THREADS"] = "1"
    try:
        yield
    finally:
        if setting is None:
            del os.environ["OMP_NUM_THREADS"]
        else:
            os.environ["OMP_NUM_THREADS"] = setting


def load_core() -> None:
    try:
        with _within_address_space():
            importlib.import_module("tightbound._core")
    except ImportError as error:
        for library, package in _DEBIAN_PACKAGES.items():
            if library in str(error):
                raise ImportError(
                    f"tightbound needs a system library ({error}). Install the Debian package "
                    f"{package}, or its counterpart: sudo apt install {package}"
                ) from error
        raise


load_core()
