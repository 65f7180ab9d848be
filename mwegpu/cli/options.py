"""The arguments and options that several commands have."""

import os
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..formats.read.settings import Input
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.flags import Flags
from .command import RUNNING, Keywords

if TYPE_CHECKING:
    from ..api.model import Model

READING, TRAINING, RANKING = "Reading", "Training", "Ranking"

ModelPath = Annotated[str, Argument(metavar="MODEL", help="A folder made by train.")]
Corpus = Annotated[
    list[str],
    Argument(
        metavar="CORPUS...",
        help="Two files or folders of one language each, source first; or memories and zips. - is standard input.",
    ),
]
Output = Annotated[str | None, Option("--output", "-o", metavar="FILE", help="Default: standard output.")]
ModelOutput = Annotated[str, Option("--output", "-o", metavar="MODEL", help="The model folder.")]
_TOOLS = "for upload: deepl, google, amazon, azure, phrase, memoq, omegat, weblate"
_BY_NAME = "Default: by the name of -o, else tsv; on a terminal, table."
Format = Annotated[
    str | None,
    Option(
        "--format", metavar="NAME", help=f"tsv, csv, xlsx, jsonl, tbx, moses, html or table; or {_TOOLS}. {_BY_NAME}"
    ),
]
TableFormat = Annotated[
    str | None, Option("--format", metavar="NAME", help=f"tsv, csv, xlsx, jsonl or table. {_BY_NAME}")
]

Running = Annotated[Keywords, Flags(Runtime, RUNNING)]
OnHost = Annotated[Keywords, Flags(Runtime, RUNNING, only=("threads", "memory"))]  # of a command that needs no device
Reading = Annotated[Keywords, Flags(Input, READING)]
Languages = Annotated[Keywords, Flags(Input, READING, only=("src_lang", "tgt_lang"))]
Encoding = Annotated[Keywords, Flags(Input, READING, only=("encoding",))]


def load(path: str, runtime: Keywords, languages: Keywords | None = None) -> "Model":
    from ..api.training import load
    from ..model import core_of

    model = load(path, **runtime)
    if languages:
        core_of(model).name_languages(languages.get("src_lang"), languages.get("tgt_lang"))
    return model


def load_on_host(path: str, runtime: Keywords) -> "Model":
    return load(path, runtime | {"backend": "cpu"})


def check_output(output: str | None, format: str | None = None, glossary: bool = True, kept: str | None = None) -> None:
    """Before the long work. kept: a file that must not be written over."""
    from ..formats.write.writers import GLOSSARY_FORMATS, TABLE_FORMATS, choose_format

    if output and kept and os.path.realpath(output) == os.path.realpath(kept):
        raise SettingError(f"-o {output} would write over the decisions; name another file")
    choose_format(output, format, GLOSSARY_FORMATS if glossary else TABLE_FORMATS)
