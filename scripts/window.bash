# Functions that run the real window under Xvfb and drive it. Sourced by the scripts beside it, and by .ci/window.
# They need Debian's xvfb, xdotool, imagemagick, libxkbcommon-x11-0, libgl1, libegl1, libgl1-mesa-dri,
# libxcursor1, libxi6 and libxrandr2.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# STAIRWAY names a binary that is already built.
if [[ -z ${STAIRWAY:-} ]]; then
    cargo build --locked
    STAIRWAY=${CARGO_TARGET_DIR:-target}/debug/stairway
fi

scratch=$(mktemp -d)
# The window's preferences and recovery copies go to the scratch folder, and it finds no desktop.
export XDG_DATA_HOME=$scratch/data
unset WAYLAND_DISPLAY DBUS_SESSION_BUS_ADDRESS

fail() {
    echo "$0: $1" >&2
    exit 1
}

# Waits up to a minute for a command to succeed. The first argument says what for.
await() {
    local what=$1
    shift
    for _ in {1..600}; do
        "$@" && return
        sleep 0.1
    done
    fail "gave up waiting for $what"
}

Xvfb -displayfd 3 -screen 0 1280x720x24 3>"$scratch/display" 2>/dev/null &
server=$!
program=
trap 'kill $program $server 2>/dev/null; rm -rf "$scratch"' EXIT
await "the display" test -s "$scratch/display"
DISPLAY=:$(<"$scratch/display")
export DISPLAY

open_window() {
    "$STAIRWAY" "$@" &
    program=$!
    window=$(timeout 60 xdotool search --sync --onlyvisible --pid "$program") || fail "no window opened"
    xdotool windowmove "$window" 0 0 windowfocus "$window" sleep 1
}

# Opens the window as if for the first time, but in light colours and with no tour.
start() {
    rm -rf "$XDG_DATA_HOME"
    mkdir -p "$XDG_DATA_HOME/stairway"
    echo '{"app": "(theme: Light, tour: false)"}' >"$XDG_DATA_HOME/stairway/app.ron"
    open_window "$@"
    sleep 2
}

# Ends the program at once, as a crash would.
kill_window() {
    kill -KILL "$program"
    wait "$program" 2>/dev/null || true
    program=
}

title_is() { [[ $(xdotool getwindowname "$window") == "$1 – Stairway" ]]; }
click() { xdotool mousemove "$1" "$2" sleep 0.2 click "${3:-1}" sleep 0.5; }
press() { for key; do xdotool key "$key" sleep 0.4; done; }
# Presses the button at one place and moves to another, without letting go.
pull() { xdotool mousemove "$1" "$2" sleep 0.2 mousedown 1 sleep 0.2 mousemove "$3" "$(($4 - 8))" sleep 0.3 mousemove "$3" "$4" sleep 0.5; }
release() { xdotool mouseup 1 sleep 0.5; }
# Goes to a command, a train or a station by its name, in the command palette.
run() {
    press ctrl+k
    xdotool sleep 0.4 type "$1"
    xdotool sleep 0.4 key Return sleep 0.6
}
