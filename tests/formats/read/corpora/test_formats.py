from mwegpu.formats.read.corpora import formats
from mwegpu.formats.read.text import read_lines
from mwegpu.formats.read.units import Unit
from tests.formats.read.files import zipped


def test_a_new_reader_is_one_line_in_the_table(read, monkeypatch):
    def arrows(stream, reading):
        lines = enumerate(read_lines(stream, reading.decoding()), 1)
        return (Unit(stream.name, number, *line.split(" => ")) for number, line in lines)

    monkeypatch.setitem(formats.FORMATS, "arrows", formats.Format("arrows", (), lambda _, text: " => " in text, arrows))
    assert read("a => x\n") == read(zipped({"inner": b"a => x\n"})) == [("a", "x")]
