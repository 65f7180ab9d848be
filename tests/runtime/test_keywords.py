import inspect
import os
import subprocess
import sys

import pytest

import mwegpu
from scripts.surface import all_functions
from tests.helpers import SAMPLE


@pytest.mark.parametrize("function", all_functions().values(), ids=all_functions())
def test_every_keyword_is_in_the_signature_and_a_misspelt_one_names_the_nearest(function):
    parameters = list(inspect.signature(function).parameters.values())
    assert all(parameter.kind != parameter.VAR_KEYWORD for parameter in parameters)
    with pytest.raises(TypeError, match=f"did you mean {parameters[-1].name}") as refusal:
        function(**{parameters[-1].name + "x": 1})
    assert isinstance(refusal.value, mwegpu.SettingError)


def test_the_keywords_have_the_flags_defaults():
    defaults = {name: parameter.default for name, parameter in inspect.signature(mwegpu.extract).parameters.items()}
    assert defaults.items() >= {"min_score": 0.3, "top": 3, "measure": "llr", "model": "hmm", "columns": None}.items()


def test_programs_of_the_first_release_may_pass_none(model):
    assert model.translate("ministre", None, method=None) == model.translate("ministre")
    assert len(mwegpu.extract(*SAMPLE, expressions=None)) > len(mwegpu.extract(*SAMPLE, expressions=2))


def test_mypy_catches_a_misspelt_keyword(tmp_path):
    lines = [
        "import mwegpu",
        "mwegpu.extract('a', min_score=0.5).save('b')",
        "mwegpu.load('a').translate('b', min_scor=1)",
    ]
    (tmp_path / "program.py").write_text("\n".join(lines))
    quick = ["--follow-imports=silent", "--no-site-packages", "--cache-dir", os.devnull]  # reading torch takes long
    command = [sys.executable, "-m", "mypy", *quick, tmp_path / "program.py"]
    errors = [
        line for line in subprocess.run(command, capture_output=True, text=True).stdout.splitlines() if "error:" in line
    ]
    assert len(errors) == 1 and "program.py:3" in errors[0] and 'did you mean "min_score"' in errors[0]
