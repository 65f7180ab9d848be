from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from . import options as o


def _lines(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _lines(inner, f"{name} {key}".strip())
    elif isinstance(value, list):
        if value:
            yield name, ", ".join(f"{item:.8g}" if isinstance(item, float) else str(item) for item in value)
    elif value is not None:
        yield name, str(value)


def info(
    model: o.ModelPath,
    as_json: Annotated[bool, Option("--json", help="For programs.")] = False,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Check a model folder, and show what it holds."""
    from .. import store

    manifest = store.read_manifest(model)
    store.load(model, manifest["kind"])
    arrays = manifest.pop("arrays")
    del manifest["identity"]
    manifest["entries"] = {
        name.removesuffix(".probs"): entry["shape"][0] for name, entry in arrays.items() if name.endswith(".probs")
    }
    manifest["bytes"] = sum((Path(model) / entry["file"]).stat().st_size for entry in arrays.values())
    if as_json:
        print(json.dumps(manifest, indent=1, ensure_ascii=False))
        return
    lines = list(_lines(manifest))
    width = max(len(name) for name, _ in lines)
    print("\n".join(f"{name.replace('_', ' '):{width}}  {value}" for name, value in lines))
