"""`exact reconstruct --data`: the flags and the output for measured homodyne samples."""

from __future__ import annotations

import argparse
import sys

from exact.cli.common import print_json

# Each is an argument of `exact.reconstruct_data`, and None unless it is given.
OPTIONS = ("efficiency", "phase_sign", "degrees", "vacuum_variance", "columns", "max_photons")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("from measured samples").add_argument
    add("--data", metavar="FILE", help="a phase and a quadrature in each row")
    add("--efficiency", metavar="ETA", help="undo detector loss, for 0 < ETA <= 1 (default 1)")
    add("--phase-sign", metavar="SIGN", help="-1 if the phase runs against the paper's theta")
    add("--degrees", action="store_true", default=None, help="the phases are in degrees")
    add("--vacuum-variance", metavar="V", help="in the file's units: 1/2 (default), 1/4, 1, ...")
    add("--columns", metavar="PHASE,X", help="the two columns, by name or counted from 1")
    add("--max-photons", metavar="N", help="the state's highest photon number, if you know it")


def run(args: argparse.Namespace) -> int:
    from exact.homodyne import reconstruct_data
    from exact.homodyne.estimate import check_suffix

    if args.output:
        check_suffix(args.output)
    options = {name: value for name in OPTIONS if (value := getattr(args, name)) is not None}
    estimate = reconstruct_data(args.data, size=args.size, **options)
    if args.plot:
        estimate.plot(args.plot)
    if args.output and len(written := estimate.save(args.output)) > 1:
        print(f"exact: the standard errors are in {written[1]}", file=sys.stderr)
    if args.json:
        print_json(estimate.to_json())
    else:
        print(estimate)
    return 0
