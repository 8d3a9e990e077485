# SPDX-License-Identifier: Apache-2.0
"""A measured figure beside its yardstick, and the ratio that it must reach."""
import math
import statistics
from typing import NamedTuple


def p99(samples):
    return sorted(samples)[math.ceil(0.99 * len(samples)) - 1]


class Figure(NamedTuple):
    name: str
    unit: str
    ours: list
    yardstick: str
    theirs: list
    limit: float | None  # the most that our median may be, in medians of the yardstick

    @property
    def ratio(self):
        return statistics.median(self.ours) / statistics.median(self.theirs)

    @property
    def holds(self):
        return self.limit is None or self.ratio <= self.limit

    def __str__(self):
        rows = [f"  {name:<32} median {statistics.median(samples):8.1f} {self.unit:<3}  "
                f"p99 {p99(samples):8.1f} {self.unit:<3}  n={len(samples)}"
                for name, samples in (("ecalld", self.ours), (self.yardstick, self.theirs))]
        verdict = "holds" if self.holds else "MISSED"
        bound = "" if self.limit is None else f", at most {self.limit:.2f}: {verdict}"
        return "\n".join([self.name, *rows, f"  ratio {self.ratio:.2f}{bound}"])
