#!/usr/bin/env python3
"""Writes the batch queue of Fourneau et al. (2007, section 5) as a Matrix Market file.

Customers arrive singly and are served singly. A second stream brings a batch to an empty queue,
and one customer to any other. The batch makes the chain not monotone. The matrix is the chain
uniformized at the sum of the three rates; state k is a queue of length k.
"""

import argparse
import sys
from fractions import Fraction
from typing import Iterator, TextIO


def rows(capacity: int, arrival: Fraction, service: Fraction, batches: Fraction,
         batch: int) -> Iterator[list[tuple[int, float]]]:
    """Each state's targets and probabilities. Rates are added exactly, and rounded once."""
    total = arrival + service + batches
    up, down = float((arrival + batches) / total), float(service / total)
    empty = {0: service, 1: arrival}
    empty[min(batch, capacity)] = empty.get(min(batch, capacity), Fraction(0)) + batches
    yield [(target, float(rate / total)) for target, rate in empty.items()]
    for length in range(1, capacity + 1):
        yield [(length - 1, down), (min(length + 1, capacity), up)]


def write(stream: TextIO, options: argparse.Namespace) -> None:
    matrix = rows(options.capacity, options.arrival, options.service, options.batches,
                  options.batch)
    lines = [f"{state + 1} {target + 1} {value!r}\n"
             for state, row in enumerate(matrix) for target, value in row if value > 0]
    size = options.capacity + 1
    stream.write("%%MatrixMarket matrix coordinate real general\n")
    stream.write(f"% batch queue: rates {float(options.arrival):g} (arrivals), "
                 f"{float(options.service):g} (service) and {float(options.batches):g} "
                 f"(batches of {options.batch})\n")
    stream.write(f"{size} {size} {len(lines)}\n")
    stream.writelines(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("capacity", type=int, help="the longest queue, B")
    parser.add_argument("--arrival", type=Fraction, default="0.8", help="rate (default: 0.8)")
    parser.add_argument("--service", type=Fraction, default="1", help="rate (default: 1)")
    parser.add_argument("--batches", type=Fraction, default="0.1", help="rate (default: 0.1)")
    parser.add_argument("--batch", type=int, default=12, help="size (default: 12)")
    parser.add_argument("--output", default="-", help="file (default: standard output)")
    options = parser.parse_args()
    if min(options.capacity, options.batch) < 1:
        parser.error("the capacity and the batch must be at least 1")
    if min(options.arrival, options.batches) < 0 or options.service <= 0:
        parser.error("no rate may be negative, and the service rate must be positive")
    if options.output == "-":
        write(sys.stdout, options)
        return
    try:
        with open(options.output, "w", encoding="ascii") as stream:
            write(stream, options)
    except OSError as error:
        parser.error(f"{options.output}: {error.strerror}")


if __name__ == "__main__":
    main()
