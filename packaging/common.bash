# What the scripts for each system share.
# shellcheck disable=SC2034

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
umask 022

field() { cargo metadata --locked --no-deps --format-version 1 | jq --raw-output ".packages[0].$1"; }
version=$(field version)
target_dir=${CARGO_TARGET_DIR:-target}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p dist

fail() {
    echo "$0: $1" >&2
    exit 1
}

# Builds the program for this machine, unless STAIRWAY names one that is already built.
build_native() {
    [[ -z ${STAIRWAY:-} ]] || return 0
    cargo build --locked --release
    STAIRWAY=$target_dir/release/stairway
}

copy_manual() { cp -r README.md CHANGELOG.md docs "$1"; }

write_zip() {
    local zip
    zip=$PWD/dist/$(basename "$1").zip
    rm -f "$zip"
    (cd "$(dirname "$1")" && zip --quiet --recurse-paths "$zip" "$(basename "$1")")
}
