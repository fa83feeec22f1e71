"""Fails if folders of C code include each other in a circle, or if a floor includes one above it.

Usage: include_cycles.py TOP_FOLDER
"""
import graphlib
import itertools
import os
import re
import sys
from pathlib import Path

FLOORS = ("decoders", "src", "ui")
INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)

# For each folder, the other folders that it includes, each with one line that does.
Graph = dict[str, dict[str, str]]


def read_graph(top: Path) -> Graph:
    graph: Graph = {}
    for path in sorted(path for floor in FLOORS for path in (top / floor).rglob("*.[ch]")):
        file = path.relative_to(top)
        included = graph.setdefault(str(file.parent), {})
        for name in INCLUDE.findall(path.read_text()):
            target = Path(os.path.normpath(file.parent / name if (path.parent / name).exists() else name))
            if target.parts[0] in FLOORS and target.parent != file.parent:
                included.setdefault(str(target.parent), f"{file} includes {target}")
    return graph


def floor_of(folder: str) -> int:
    return FLOORS.index(Path(folder).parts[0])


def faults(graph: Graph) -> list[str]:
    found = [f"{line}, which is on a higher floor" for folder, included in graph.items()
             for other, line in included.items() if floor_of(other) > floor_of(folder)]
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return found
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            steps = list(itertools.pairwise(circle))
            found.append(f"a circle: {' -> '.join(circle)}" + "".join(f"\n  {graph[a][b]}" for a, b in steps))
            del graph[circle[0]][circle[1]]


def main() -> None:
    graph = read_graph(Path(sys.argv[1])) if len(sys.argv) == 2 else {}
    if not graph:
        sys.exit(__doc__)
    sys.exit("\n".join(faults(graph)) or None)


if __name__ == "__main__":
    main()
