"""Importing experta and oxidd leaves the host program alone, and brings in nothing needless."""

import subprocess
import sys


def test_the_host_program_is_left_as_it_was():
    script = (
        "import collections, logging, faultwise; faultwise.advise(faultwise.load('busbar'));"
        "print(hasattr(collections, 'Mapping'), logging.root.handlers)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False []\n"


def test_a_small_analysis_imports_no_library_that_it_does_not_need():
    script = (
        "import sys; from faultwise._cli.main import main; main(['analyze', 'busbar', '--no-cache']);"
        "assert not {'rich', 'networkx', 'importlib.metadata', 'numba', 'scipy'} & sys.modules.keys();"
        "import oxidd; from faultwise._diagrams.building.oxidd_api import BCDDManager;"
        "assert oxidd.bcdd.BCDDManager is BCDDManager"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
