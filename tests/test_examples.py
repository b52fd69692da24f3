import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parent.parent / "examples"
SAYS = {
    "check_a_guarantee": "holds on 50 of 50 tables",
    "fault_diagnosis": "adds 11.65 minutes",
    "identification_key": "opposite pairs: sycamore",
    "mastermind_tradeoff": "5 guesses a game: 5626 guesses for all the codes\n"
    "At most 6 guesses a game: 5625 guesses",
    "two_stage_lab_test": "flu with strep costs 101",
}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(script, tmp_path):
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, capture_output=True, encoding="utf-8", check=True
    )
    assert SAYS[script.stem] in done.stdout
