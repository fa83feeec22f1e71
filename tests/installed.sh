#!/bin/sh
# Tests an installed cunetmon.
#
#   installed.sh prefix FOLDER    the one under this prefix
#   installed.sh package FILE     a Debian package: lintian, and then its unpacked files
#   installed.sh small SOURCE     builds a copy of this source without libsigrok and libftdi, installs it,
#                                 and deletes the copy first
set -eu
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

case $1 in
prefix)
    prefix=$2
    ;;
package)
    lintian --fail-on error,warning "$2"
    dpkg-deb --extract "$2" "$scratch"
    prefix=$scratch/usr
    ;;
small)
    prefix=$scratch/prefix
    cp -Rp "$2" "$scratch/source"
    (cd "$scratch/source" &&
        ./configure --quiet --prefix="$prefix" --without-libsigrok --without-libftdi CFLAGS='-O0 -Werror' &&
        make -s -j"$(nproc)" cunetmon >/dev/null && make -s install >/dev/null)
    rm -rf "$scratch/source"
    export CUNETMON_LACKS='libsigrok libftdi'
    ;;
*)
    echo "installed.sh: give prefix, package or small" >&2
    exit 2
    ;;
esac

CUNETMON_PREFIX=$prefix CUNETMON=$prefix/bin/cunetmon \
    "${PYTHON-/usr/bin/python3}" -B -m pytest -q -ra -p no:cacheprovider "$here/cli/test_installed.py"
