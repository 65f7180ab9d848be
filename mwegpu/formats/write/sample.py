"""A copy of the sample files, for trying the manual's examples."""

from __future__ import annotations

from importlib import resources
from pathlib import Path

from ...runtime.errors import MwegpuError
from ...runtime.messages import counted
from ...runtime.paths import StrPath
from .output import open_output, report_written


def copy_sample(folder: StrPath) -> None:
    """Nothing is written if that would replace a file with other contents."""
    shipped = (resources.files("mwegpu") / "data" / "sample").iterdir()
    files = {Path(folder, file.name): file.read_bytes() for file in shipped}
    try:
        for path, data in files.items():
            if path.exists() and path.read_bytes() != data:
                raise MwegpuError(f"{path} is there already, with other contents; name another folder")
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MwegpuError(f"{error.filename} cannot be used ({error.strerror}); name another folder") from None
    for path, data in files.items():
        with open_output(path) as file:
            file.write(data)
    report_written(counted(len(files), "file"), Path(folder).resolve())
