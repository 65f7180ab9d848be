from pathlib import Path

import mwegpu

MANUAL = Path(mwegpu.__file__).parent / "data" / "sample" / "manual.tsv"
ENGLISH, GERMAN = map(
    list, zip(*(line.split("\t") for line in MANUAL.read_text("utf-8").splitlines()[1:]), strict=True)
)


def firsts(glossary):
    return {entry.source: entry for entry in glossary if entry.rank == 1}
