"""Finds the program, which the wheel installs among the environment's scripts."""

import os
import sys
from importlib import metadata
from pathlib import Path

NAME = "anteroom.exe" if sys.platform == "win32" else "anteroom"


def find_program() -> str:
    if own := os.environ.get("ANTEROOM_PROGRAM"):
        return own
    recorded = [file for file in metadata.files("anteroom-oauth") or [] if file.name == NAME]
    # `pip install --target` moves the scripts after it has recorded them.
    beside = Path(__file__).parent.parent / "bin" / NAME
    for path in [*(Path(str(file.locate())) for file in recorded), beside]:
        if path.is_file():
            return str(path)
    raise FileNotFoundError(
        f"The program {NAME} is missing. Reinstall anteroom-oauth, or set ANTEROOM_PROGRAM to the "
        "path of one that you built with Cargo."
    )
