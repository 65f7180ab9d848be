import csv
import gzip
import json

from tests.formats.write.terms import TERMS


def test_csv_opens_in_excel_as_text(written):
    data = written("a.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfsource,rank,target,score,") and data.endswith(b"\r\n")
    assert [row[2] for row in csv.reader(data.decode().splitlines()[1:])] == [
        *(f"'{term}" for term in TERMS[:4]),
        *TERMS[4:],
        "",
    ]


def test_json_lines_and_compression(written):
    rows = [json.loads(line) for line in gzip.decompress(written("a.jsonl.gz").read_bytes()).splitlines()]
    assert [(row["target"], row["joint_count"]) for row in rows] == [*((term, 6) for term in TERMS), ("", 0)]
