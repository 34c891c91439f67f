"""Ultimate losses from immature ones. A development factor here is the cumulative one, to ultimate."""

from __future__ import annotations

from tieout.recompute.arithmetic import Quantity, lifted


def developed_losses(losses: Quantity, development_factor: Quantity) -> Quantity:
    """The chain ladder ultimate.

    >>> developed_losses(800, development_factor=1.25)
    1000.0
    """
    return lifted(losses) * lifted(development_factor)


def percent_reported(development_factor: Quantity) -> Quantity:
    """As a fraction. From a paid factor it is the percent paid.

    >>> percent_reported(1.25)
    0.8
    """
    return 1 / lifted(development_factor)


def bornhuetter_ferguson(losses: Quantity, expected_losses: Quantity, development_factor: Quantity) -> Quantity:
    """The losses so far, and the part of the expected losses that has yet to emerge.

    >>> bornhuetter_ferguson(400, expected_losses=1000, development_factor=2)
    900.0
    """
    return lifted(losses) + lifted(expected_losses) * (1 - percent_reported(development_factor))
