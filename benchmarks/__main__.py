"""Run the named benchmarks, or all, and print a Markdown table for each."""

import pkgutil
import sys
from importlib import import_module

import benchmarks
from benchmarks.common import SHARED

HELPERS = {"__main__", "common", "forecasting_peer"}


def main() -> None:
    if not SHARED.is_dir():
        sys.exit("The benchmarks need the outside cases and data in ../shared.")
    found = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    for name in sys.argv[1:] or [name for name in found if name not in HELPERS]:
        print(f"\n## {name}\n\n| What | Measured | Target | Met |\n|---|---|---|---|")
        for what, measured, target, met in import_module(f"benchmarks.{name}").measure():
            verdict = "" if met is None else "yes" if met else "**no**"
            print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
