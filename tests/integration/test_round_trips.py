# SPDX-License-Identifier: Apache-2.0
import pytest

from bench.round_trips import DIALECTS, round_trips


@pytest.mark.parametrize("dialect", DIALECTS, ids=lambda dialect: dialect.name)
def test_a_crash_waits_for_no_more_answers_than_its_dialect_needs(rig, dialect):
    assert round_trips(rig, dialect) == dialect.fewest
