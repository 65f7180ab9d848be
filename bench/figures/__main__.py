"""python -m bench.figures: brings the tables and plots of the README and the manual up to date."""

from mwegpu.formats.write.output import open_output

from ..results import ROOT
from . import made

for path, text in list(made()):
    if not path.exists() or path.read_text("utf-8") != text:
        with open_output(path) as file:
            file.write(text.encode())
        print("wrote", path.relative_to(ROOT))
