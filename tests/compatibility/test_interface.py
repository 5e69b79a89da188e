# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release made public stays, and nothing becomes public by accident."""

import pytest

from compatibility import surface

RECORDED = set(surface.RECORD.read_text().splitlines())


@pytest.fixture(scope="module")
def facts():
    return surface.facts()


def test_nothing_that_was_released_has_gone_or_changed(facts):
    assert sorted(RECORDED - facts) == []


def test_everything_public_is_recorded(facts):
    assert sorted(facts - RECORDED) == [], "if that is meant, run tests/compatibility/surface.py"


@pytest.mark.parametrize(
    "changed",
    [
        lambda b, a=1: 0,
        lambda a, b=2: 0,
        lambda a, *, b=1: 0,
        lambda a, b: 0,
        lambda a, c=0, b=1: 0,
    ],
    ids=["order", "default", "keyword only", "required", "inserted"],
)
def test_a_changed_signature_loses_a_fact(changed):
    released = set(surface.argument_facts("f", lambda a, b=1: 0))
    assert released <= set(surface.argument_facts("f", lambda a, b=1, *, c=0: 0))
    assert not released <= set(surface.argument_facts("f", changed))
