#!/bin/sh
# Generates ./configure from a fresh clone.
set -eu
cd "$(dirname "$0")"
autoreconf --install
