"""Hybrid LP against LP and every baseline: on the nine reference sets, and on other data."""

import argparse
import sys
from functools import partial

import numpy as np

from benchmarks.measuring import machine, print_table
from benchmarks.other_data import other_tables
from benchmarks.reference_data import MORE_SETS, N_SPLITS, PAPER_SETS, available, load
from benchmarks.trials import METHODS, Trials, add_trial_flags, run_trials


def report(title: str, by_set: dict[str, dict[str, Trials]], methods: list[str]) -> None:
    errors = np.array(
        [[found[key].balanced.mean() for key in methods] for found in by_set.values()]
    )
    means = dict(zip(methods, errors.mean(axis=0), strict=True))
    rows = [
        [name, len(found[methods[0]].error), *(f"{100 * error:.1f}" for error in row)]
        for (name, found), row in zip(by_set.items(), errors, strict=True)
    ]
    print_table(
        f"{title}: mean balanced test error (%)",
        ["data", "splits", *(METHODS[key] for key in methods)],
        [*rows, ["mean", "", *(f"{100 * mean:.1f}" for mean in means.values())]],
    )
    if "hybrid" in means:
        ratios = (f"{key} {means['hybrid'] / means[key]:.2f}" for key in methods if key != "hybrid")
        print(f"\nThe hybrid's mean over that of: {', '.join(ratios)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = partial(parser.add_argument, type=int, default=N_SPLITS, metavar="N")
    add("--splits", choices=range(1, N_SPLITS + 1), help="of each of the paper's three sets")
    add("--more-splits", choices=range(1, N_SPLITS + 1), help="of each of the six more sets")
    add("--other-splits", choices=range(N_SPLITS + 1), help="of each other table; 0 for none")
    add_trial_flags(parser, METHODS)
    args = parser.parse_args()
    print(machine())
    if available():
        counts = dict.fromkeys(PAPER_SETS, args.splits) | dict.fromkeys(MORE_SETS, args.more_splits)
        nine = {name: run_trials(name, load(name), count, args) for name, count in counts.items()}
        report("The nine reference sets", nine, args.methods)
    else:
        print("../shared is absent: only bundled and generated tables are used.", file=sys.stderr)
    if args.other_splits:
        others = {
            name: run_trials(name, table, args.other_splits, args, groups)
            for name, table, groups in other_tables()
        }
        report("Other data", others, args.methods)


if __name__ == "__main__":
    main()
