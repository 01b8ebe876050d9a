#!/bin/sh
# Solves one model under several policies, and prints the work that each wasted. The checksums of
# the times are all the same.
set -eu

amarch generate layered --shape 300,800 --quiet -o model.npy

# The value of the first such key in report.json.
value() {
  grep -m 1 "\"$1\":" report.json | tr -d '", ' | cut -d : -f 2
}

printf '%-24s %12s %12s  %s\n' policy 'bad updates' seconds checksum
for policy in '--scheduler obim' '--scheduler multiqueue' '--scheduler fifo' '--drift 0' \
  '--steal none' '--bin-width 0.1'; do
  # shellcheck disable=SC2086  # $policy is two words
  amarch solve model.npy --spacing 10 --source 0,4000 --grain node $policy \
    --count-work --json --quiet >report.json
  printf '%-24s %12d %12.3f  %.12s\n' "$policy" "$(value bad)" "$(value solve_seconds)" \
    "$(value checksum)"
done
