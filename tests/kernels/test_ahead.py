import subprocess
import sys

from tests.helpers import SAMPLE

# What is compiled ahead must be what a run asks for, so no kernel may be loaded for other types afterwards.
PROGRAM = """
import sys, mwegpu
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.backends import ahead
from mwegpu_kernels.backends.cpu import CpuBackend, matches, spans
from mwegpu_kernels.gathering import cpu as gathering
from mwegpu_kernels.hmm import cpu as aligner
from mwegpu_kernels.search import spelling, suffixes
from mwegpu_kernels.tables import cpu as tables
for stage in ahead.STAGES.values():
    stage(CpuBackend(Resources()))
kernels = (aligner._align, gathering._link_mass, matches._tally, spans._vote, spelling._spell,
           suffixes._ranges, tables._lookup)
print(*(len(kernel.signatures) for kernel in kernels))
mwegpu.extract(*sys.argv[1:], backend="cpu")
print(*(len(kernel.signatures) for kernel in kernels))
"""


def test_the_stages_compile_what_a_run_needs():
    done = subprocess.run([sys.executable, "-c", PROGRAM, *SAMPLE], capture_output=True, text=True)
    assert done.stdout.split() == ["1"] * 14, done.stderr
