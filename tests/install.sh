#!/usr/bin/env bash
# Install simlot as a user would, from a wheel and from a git URL, and use it outside the checkout.
# The wheel holds the files as they are; the git URL gives the last commit.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH NUMBA_CACHE_DIR
cd "$work"

environment() {
  "${PYTHON:-python3}" -m venv "$1"
  mkdir "$1-files"
}

try() (
  echo "== $1: $2"
  "$1/bin/python" -m pip install --quiet "$2"
  simlot=$work/$1/bin/simlot
  cd "$1-files"
  "$simlot" init first.toml
  "$simlot" run first.toml --jobs 1
  cp -r "$checkout/scenarios/exports/week1" exports
  "$simlot" init plan.xlsx --history exports/history.csv --stock exports/stock.csv \
    --forecast exports/forecast.csv --today 2027-01-04
  "$simlot" run plan.xlsx --jobs 1 --out live
  "$simlot" backtest first.toml --periods 8 --runs 1 --jobs 1 --plot backtest.png
  for file in {out,live}/{plan.json,orders.xlsx,report.html} backtest.png; do
    test -s "$file" || { echo "$file was not written" >&2; exit 1; }
  done
)

environment wheel
wheel/bin/python -m pip wheel --quiet --no-deps --wheel-dir dist "$checkout"
try wheel dist/simlot-*.whl

environment git
try git "git+file://$checkout@$(git -C "$checkout" rev-parse HEAD)"
echo "Both installations work."
