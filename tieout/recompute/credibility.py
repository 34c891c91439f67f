"""How much weight experience gets, and what gets the rest."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import NormalDist

from tieout.recompute.arithmetic import Quantity, lesser, lifted, total
from tieout.recompute.expression import Constant, Expr, expr


def full_credibility_standard(probability: Quantity, tolerance: Quantity, severity_cv: Quantity = 0) -> Quantity:
    """The Poisson claims needed to be within `tolerance` of the mean with that probability, which is taken as exact.

    With the coefficient of variation of severity, it is the standard for pure premium.

    >>> round(full_credibility_standard(probability=0.90, tolerance=0.05))
    1082
    """
    return (_normal_bound(lifted(probability)) / lifted(tolerance)) ** 2 * (1 + lifted(severity_cv) ** 2)


def _normal_bound(probability: Quantity) -> Quantity:
    if hasattr(probability, "map"):
        return probability.map(_normal_bound)
    value = expr(probability).evaluate().value
    if value <= 0 or value >= 1:
        raise ValueError(f"a probability lies between 0 and 1, and {value:g} does not")
    bound = NormalDist().inv_cdf((1 + value) / 2)
    return Constant(bound) if isinstance(probability, Expr) else bound


def square_root_credibility(claims: Quantity, standard: Quantity) -> Quantity:
    """Limited fluctuation credibility, which is at most 1.

    >>> float(square_root_credibility(250, standard=1000))
    0.5
    """
    return lesser((lifted(claims) / lifted(standard)) ** 0.5, 1)


def buhlmann_credibility(exposures: Quantity, k: Quantity) -> Quantity:
    """
    >>> buhlmann_credibility(300, k=100)
    0.75
    """
    return lifted(exposures) / (lifted(exposures) + lifted(k))


def credibility_weighted(observed: Quantity, complement: Quantity, credibility: Quantity) -> Quantity:
    """
    >>> credibility_weighted(observed=100, complement=60, credibility=0.25)
    70.0
    """
    return lifted(credibility) * lifted(observed) + (1 - lifted(credibility)) * lifted(complement)


def trended_present_rates(
    loss_trend: Quantity,
    premium_trend: Quantity,
    years: Quantity,
    prior_indicated: Quantity = 0,
    prior_taken: Quantity = 0,
) -> Quantity:
    """The complement for an indicated change: what the last review left untaken, and the net trend since.

    >>> trended_present_rates(loss_trend=0.5, premium_trend=0, years=2)
    1.25
    """
    residual = (1 + lifted(prior_indicated)) / (1 + lifted(prior_taken))
    return residual * ((1 + lifted(loss_trend)) / (1 + lifted(premium_trend))) ** lifted(years) - 1


def shares(amounts: Iterable[Quantity]) -> Quantity:
    """Each amount over their total, as weights by premium are. A Series gives a Series, and anything else a list.

    >>> shares([300, 100])
    [0.75, 0.25]
    """
    listed = [lifted(amount) for amount in amounts]
    whole = total(listed)
    return amounts / whole if hasattr(amounts, "map") else [amount / whole for amount in listed]
