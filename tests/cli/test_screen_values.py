"""The values screen, against what dump exports."""
import csv
import io

from conftest import PROGRAM, VECTORS


def test_a_value_and_its_range_agree_with_the_export(cunetmon, terminal):
    rows = csv.DictReader(io.StringIO(cunetmon("dump", "sim:demo", "--csv", "--sa", 34, "--duration", "1.1s").stdout))
    cells = [row["Oven power (kW)"] for row in rows]
    terminal.start(PROGRAM, "sim:demo", "--duration", "1.1s")
    terminal.wait_for("ended")
    terminal.press("8", "/", "oven", "Enter")
    terminal.wait_for(rf"^Oven power +{cells[-1]} +kW +{min(cells, key=float)} +{max(cells, key=float)} "
                      ".*block 34 byte 2.*█")
    terminal.press("Down", "Enter")
    terminal.wait_for("block 34 byte 0.*Esc list")
    for size in ((1, 1), (200, 6), (7, 60), (80, 24)):
        terminal.resize(*size)
        terminal.press("NPage")
    terminal.press("/", "nothing", "Enter")
    terminal.wait_for("No name has that")


def test_without_a_map_it_says_what_to_give(terminal):
    terminal.start(PROGRAM, VECTORS / "clean.sr")
    terminal.wait_for("ended")
    terminal.press("8")
    terminal.wait_for("Start with --map FILE")
