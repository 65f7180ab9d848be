"""Prints a pip constraint for the lowest version that pyproject.toml allows of each dependency, extras included."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
extras = [group for name, group in project["optional-dependencies"].items() if name not in ("dev", "peers")]
for requirement in (line for group in (project["dependencies"], *extras) for line in group):
    if requirement.startswith("mwegpu"):
        continue
    bound = re.match(r"([\w.-]+)(?:\[\w+\])?>=([\w.]+)", requirement)
    if bound is None:
        raise SystemExit(f"{requirement} has no lower bound; give it one in pyproject.toml")
    print(f"{bound[1]}=={bound[2]}")
