#!/bin/sh
# Runs the tests of the program for `make check`, leaving nothing in the source tree.
exec "$PYTHON" -B -m pytest -q -ra -p no:cacheprovider "$CUNETMON_SOURCE/tests/cli"
