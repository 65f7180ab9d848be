"""python -m scripts: writes the generated files anew."""

from pathlib import Path

from mwegpu.formats.write.output import write_blocks

from . import api_reference, command_reference, keyword_types

ROOT = Path(__file__).parent.parent
GENERATED = {
    "mwegpu/runtime/keyword_types.py": keyword_types.source,
    "docs/commands.md": command_reference.reference,
    "docs/functions.md": api_reference.reference,
}

if __name__ == "__main__":
    for name, make in GENERATED.items():
        write_blocks([make().encode()], ROOT / name)
