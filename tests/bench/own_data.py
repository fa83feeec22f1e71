"""Keeps the saved layouts of the user out of the programs that a benchmark starts."""
import os
import tempfile

FOLDER = tempfile.TemporaryDirectory(prefix="cunetmon-data-")


def use() -> None:
    os.environ["XDG_DATA_HOME"] = FOLDER.name
