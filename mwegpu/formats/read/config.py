"""TOML files, and the presets that ship with the package."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from ...runtime.errors import InputError
from .text import lines_of

_PACKAGE = Path(__file__).parents[2]


def presets() -> dict[str, Path]:
    """An installed package holds them; a checkout has them in configs/."""
    installed = _PACKAGE / "data" / "presets"
    return {
        file.stem: file
        for file in sorted((installed if installed.is_dir() else _PACKAGE.parent / "configs").glob("*.toml"))
    }


def read_config(name: str) -> dict[str, Any]:
    path = Path(name) if Path(name).is_file() else presets().get(name.removesuffix(".toml"), Path(name))
    if not path.exists():
        raise InputError(name, f"no such file or preset; the presets are {', '.join(presets())}")
    try:
        return tomllib.loads("".join(f"{line}\n" for line in lines_of(path)).replace("\u00a0", " "))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            name, f'it is not valid TOML: {error}; write lines like `top = 5` or `model = "hmm"`'
        ) from None
