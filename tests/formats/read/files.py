"""The same three pairs in every format, as tools write them."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pyarrow
import pyarrow.parquet

from mwegpu.formats.read.opener import zstd

PAIRS = [
    ("l'été, déjà", 'the "summer", already'),
    ("un café; noir", "a <black> coffee"),
    ("=là & ici", "there & here"),
]


def rows(pattern, quote=str):
    return "".join(pattern.format(*map(quote, pair)) for pair in PAIRS)


def quoted(cell):
    return '"' + cell.replace('"', '""') + '"'


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["My memory"],
        [],
        ["No.", "Français", "English (US)"],
        *([number, *pair] for number, pair in enumerate(PAIRS)),
    ]:
        book.active.append(row)
    book.active["B6"].data_type = "s"
    book.create_sheet("notes").append(["nothing here"])
    book.save(buffer)
    return buffer.getvalue()


HUB = pyarrow.schema({"translation": pyarrow.struct({"fr": pyarrow.string(), "en": pyarrow.string()})})


def parquet(records, schema=None):
    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(records, schema), buffer)
    return buffer.getvalue()


def tmx(body, prolog=""):
    return f'{prolog}<tmx version="1.4"><header srclang="fr-FR"/><body>\n{body}</body></tmx>'


def unit(source, target="x"):
    return f'<tu><tuv xml:lang="EN-US"><seg>{target}</seg></tuv><tuv xml:lang="fr_FR"><seg>{source}</seg></tuv></tu>\n'


XLIFF = (
    '<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2"><file source-language="fr" target-language="en"><body>'
    "{}</body></file></xliff>"
)

JOINED, RECORDS = rows("{} ||| {}\n"), [{"fr": source, "en": target} for source, target in PAIRS]
TEXTS = {
    "a.txt": JOINED,
    "tight.txt": rows("{}|||{}\n"),
    "a.tmx": tmx(
        rows(unit("{0}", "{1}"), escape),
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n',
    ),
    "a.xlf": XLIFF.format(
        rows(
            "<trans-unit><source>{}</source><target>{}</target><alt-trans><target>no</target></alt-trans></trans-unit>\n",
            escape,
        )
    ),
    "two.xlf": '<xliff version="2.0" srcLang="fr" trgLang="en"><file>'
    + rows("<unit><segment><source>{}</source><target>{}</target></segment></unit>\n", escape)
    + "</file></xliff>",
    "a.po": 'msgid ""\nmsgstr "Language: en\\n"\n\n'
    + rows('#: x\nmsgid ""\n{}\nmsgstr {}\n\n', lambda text: json.dumps(text, ensure_ascii=False)),
    "a.csv": "id,fr,en\n" + rows("7,{},{}\n", quoted),
    "semicolons.csv": "Glossary 2026;;\n\nFrench;English;Note\n" + rows("{};{};\n;;\n", quoted),
    "sep.csv": "sep=;\nsource;target\n" + rows("{};{}\n", quoted),
    "bare.tsv": rows("{}\t{}\n"),
    "saved.tsv": "fr\ten\n" + rows("{}\t{}\n", quoted),
    "a.jsonl": "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in RECORDS),
    "hub.jsonl": "".join(json.dumps({"id": 1, "translation": record}) + "\n\n" for record in RECORDS),
}
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zstd": lambda text: zstd.compress(text.encode()),
}
OPUS = {
    "README": "x",
    "LICENSE": "y",
    "Books.fr-en.fr": rows("{0}\n"),
    "Books.fr-en.en": rows("{1}\n"),
    "Books.fr-en.xml": '<?xml version="1.0"?><cesAlign/>',
    "Books.fr-en.ids": "1\t2",
}
BINARY = {
    "a.xlsx": workbook(),
    "flat.parquet": parquet(RECORDS),
    "hub.parquet": parquet([{"translation": record} for record in RECORDS], HUB),
    "opus.zip": zipped(OPUS),
    "memories.zip": zipped({"__MACOSX/._a.tmx": "junk", "in/a.tmx.gz": gzip.compress(TEXTS["a.tmx"].encode())}),
}
