"""Loads the extension module, and names the package of a system library that it lacks."""

import importlib

_DEBIAN_PACKAGES = {
    "libopenblas": "libopenblas0-openmp",
    "liblapacke": "liblapacke",
    "liblapack.": "libopenblas0-openmp",
    "libblas": "libopenblas0-openmp",
    "libtmglib": "liblapacke",
    "libgfortran": "libgfortran5",
    "libgomp": "libgomp1",
    "libgmp": "libgmp10",
    "libfmt": "libfmt-dev",
    "libz.": "zlib1g",
    "libstdc++": "libstdc++6",
}


def load_core() -> None:
    try:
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
