#!/bin/sh
# From a fresh clone to the running demo.
set -eu
cd "$(dirname "$0")"

# Debian and Ubuntu names, one a line.
build_packages='
autoconf
automake
gcc
libc6-dev
libdeflate-dev
libftdi1-dev
libglib2.0-dev
libjansson-dev
libncurses-dev
libusb-1.0-0-dev
libreadline-dev
libsigrok-dev
libzip-dev
make
pkg-config
python3
zlib1g-dev
'
test_packages='
libcmocka-dev
mandoc
python3-pytest
python3-pytest-xdist
sigrok-cli
time
tmux
tshark
zsh
'

usage() {
    cat <<EOF
Usage: ./quickstart.sh                   install what is missing, build, and open the demo
       ./quickstart.sh check             install what is missing, build, and run the tests
       ./quickstart.sh install [NAME...] only install what the tests need, and any packages named
EOF
}

say() {
    echo "quickstart: $*" >&2
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        return 1
    fi
}

# A failure is not fatal: the libraries may be here under other names, and configure will tell.
install_packages() {
    # shellcheck disable=SC2048,SC2086 # the lists are split into words
    set -- $*
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "this is not Debian or Ubuntu, so install your system's equivalents of: $*"
        return
    fi
    missing=
    for package; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0

    say "installing with apt-get, as root:$missing"
    as_root apt-get update -qq >&2 || say "the package lists could not be updated"
    # shellcheck disable=SC2086
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >&2 ||
        say "that failed. If the build does too, run this as root: apt-get install$missing"
}

run_make() {
    make -s --no-print-directory -C "$tree" -j"$(getconf _NPROCESSORS_ONLN)" "$@"
}

configure_and_make() {
    mkdir -p "$tree" && (cd "$tree" && "$configure" --quiet) && run_make
}

build() {
    # Autoconf refuses a separate build tree once the source tree itself has been configured.
    if [ -f config.status ]; then
        tree=. configure=./configure
    else
        tree=build configure=../configure
    fi
    say "building $tree/cunetmon"
    ./autogen.sh
    if [ ! -f "$tree/Makefile" ]; then
        configure_and_make
    elif ! configure_and_make; then
        say "an earlier build may be in the way, so building from nothing"
        find "$tree" \( -name '*.o' -o -name '*.Po' \) -type f -exec rm -f {} +
        autoreconf --install --force
        configure_and_make
    fi
}

case ${1-demo} in
demo)
    install_packages "$build_packages"
    build >&2
    exec "$tree/cunetmon" demo
    ;;
check)
    install_packages "$build_packages" "$test_packages"
    build >&2
    run_make check VERBOSE=1
    ;;
install)
    shift
    install_packages "$build_packages" "$test_packages" "$@"
    ;;
-h | --help)
    usage
    ;;
*)
    usage >&2
    exit 2
    ;;
esac
