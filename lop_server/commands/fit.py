"""`lop fit`: fit and cross-validate, exactly as the page does."""

import argparse
import json

from lop_core.plots.sample_tables import posterior_table
from lop_core.plots.tables import write_csv
from lop_core.study.design import plan
from lop_core.study.run import run_analysis
from lop_core.study.verdict import cautions, describe_errors, summary
from lop_core.workspace import write_lop
from lop_server.commands.analysis_flags import add_analysis_flags, load_inputs, warn


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser("fit", help="fit a model and cross-validate it")
    add_analysis_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    data, settings = load_inputs(args)
    # Both can fail, and should before the fit's time is spent.
    plan(data, settings)
    args.out.mkdir(parents=True, exist_ok=True)
    analysis = run_analysis(data, settings)
    write_lop(analysis, args.out / "analysis.lop")
    write_csv(posterior_table(analysis), args.out / "posteriors.csv")
    numbers = json.dumps(summary(analysis), indent=2)
    (args.out / "summary.json").write_text(numbers + "\n", encoding="utf-8")
    warn(*analysis.notes, *cautions(analysis))
    print(describe_errors(analysis.posteriors("cv")))
    for number, new in enumerate(analysis.predictions, 1):
        posteriors, name = analysis.posteriors(f"new-{number}"), new.name.split()[0].lower()
        write_csv(posterior_table(analysis, posteriors.key), args.out / f"{name}.csv")
        print(f"{new.name} ({name}.csv): {describe_errors(posteriors)}")
    print(f"k = {', '.join(map(str, analysis.model.ks))}. Results are in {args.out}.")
