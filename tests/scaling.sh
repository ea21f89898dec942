#!/usr/bin/env bash
# Prints a table of time and memory at a usual size and at ten times that. Needs GNU time.
# Usage: tests/scaling.sh [BINARY]
set -euo pipefail
uplift=$(realpath "${1:-target/release/uplift}")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

# Each of these prints a scenario of the size $1.
full_band() {
    echo "run.subframes = $1
cell = { id = 1, n_rb = 100 }
[[ue]]
rnti = 1
subframe = { tti = 0, period = 1, pusch = { prbs = [[0, 100]], tb = { mcs = 28, data = { pn = 23 } } } }"
}

narrow_band() {
    full_band "$1" | sed 's/n_rb = 100/n_rb = 6/; s/\[0, 100\]/[0, 6]/'
}

many_ues() {
    echo "run.subframes = 100
cell = { id = 1, n_rb = 100 }
[[ue]]
rnti = 1
copies = $1
subframe = { tti = 0, period = 1, pucch = { format = '1a', resource = { first = 0 }, bits = '1' } }"
}

long_file() {
    printf 'cell = { id = 1, n_rb = 25 }\n[[ue]]\nrnti = 1\n'
    seq -f '[[ue.subframe]]
tti = %.0f
downlink = { cell = 0, ack = "1", n_cce = 4 }' "$1"
}

# row TITLE SCENARIO SIZE UNIT COMMAND [OPTION...]
row() {
    local title=$1 scenario=$2 size=$3 unit=$4 command=$5
    shift 5
    printf '| %s | %s %s |' "$title" "$size" "$unit"
    for factor in 1 10; do
        "$scenario" $((size * factor)) > scenario.toml
        env time -f '%U %S %M' -o used "$uplift" "$command" scenario.toml "$@" > /dev/null
        awk '{ printf " %.2f s, %.0f MB |", $1 + $2, $3 * 1024 / 1e6 }' used
    done
    echo
}

# The simulator is compiled once, outside the measurement.
narrow_band 1 | "$uplift" cosim - > /dev/null

echo '| Job | Usual size | At that size | At ten times |'
echo '|---|---|---|---|'
row '`run --grid --iq`, 100 PRB of 64QAM' full_band 1000 subframes run --grid /dev/null --iq /dev/null
row '`run --grid --iq`, format 1a for 100 subframes' many_ues 100 UEs run --grid /dev/null --iq /dev/null
row '`export`, 100 PRB of 64QAM' full_band 1000 subframes export -o /dev/null
row '`plan --json`, one assignment in each entry' long_file 10000 entries plan --json
row '`run --backend rtl --iq`, 6 PRB of 64QAM' narrow_band 100 subframes run --backend rtl --iq /dev/null
row '`cosim`, 100 PRB of 64QAM' full_band 10 subframes cosim
