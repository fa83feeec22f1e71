#!/bin/sh
# Runs the tests of the program for `make check`, leaving nothing in the source tree. CLI_TESTS may name one file.
# Many tests wait for a terminal or a clock, so there is one worker more than there are cores.
if "$PYTHON" -c 'import xdist' 2>/dev/null; then
    set -- -n "${PYTEST_JOBS:-$(($(getconf _NPROCESSORS_ONLN) + 1))}"
fi
exec "$PYTHON" -B -m pytest -q -ra -p no:cacheprovider "$@" "$CUNETMON_SOURCE/tests/cli/${CLI_TESTS-}"
