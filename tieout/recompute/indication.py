"""From losses and expenses to the indicated rate. Ratios and loads are fractions."""

from __future__ import annotations

from tieout.recompute.arithmetic import Quantity, lifted


def pure_premium(frequency: Quantity, severity: Quantity) -> Quantity:
    """
    >>> pure_premium(frequency=0.05, severity=4000)
    200.0
    """
    return lifted(frequency) * lifted(severity)


def combined_change(*changes: Quantity) -> Quantity:
    """Changes one on top of another, as frequency and severity trends give the pure premium trend.

    >>> combined_change(0.5, -0.25)
    0.125
    """
    if not changes:
        raise ValueError("there are no changes to combine")
    factor = 1 + lifted(changes[0])
    for change in changes[1:]:
        factor = factor * (1 + lifted(change))
    return factor - 1


def permissible_loss_ratio(expenses: Quantity, profit: Quantity = 0) -> Quantity:
    """What is left of premium for losses. Give only the variable expenses for the variable permissible loss ratio.

    >>> permissible_loss_ratio(expenses=0.25, profit=0.125)
    0.625
    """
    return 1 - lifted(expenses) - lifted(profit)


def loss_cost_multiplier(expenses: Quantity, profit: Quantity = 0, modification: Quantity = 1) -> Quantity:
    """What turns a bureau's loss cost into a rate.

    >>> loss_cost_multiplier(expenses=0.25, profit=0.125, modification=1.25)
    2.0
    """
    return lifted(modification) / permissible_loss_ratio(expenses, profit)


def indicated_rate(
    pure_premium: Quantity,
    variable_expenses: Quantity,
    profit: Quantity = 0,
    *,
    fixed_expenses: Quantity = 0,
    catastrophe_load: Quantity = 0,
    adjustment_load: Quantity = 0,
) -> Quantity:
    """The pure premium method. Fixed expenses are for each exposure, and both loads are on losses.

    >>> indicated_rate(300, variable_expenses=0.125, profit=0.125, fixed_expenses=30, adjustment_load=0.25)
    540.0
    """
    losses = lifted(pure_premium) * (1 + lifted(catastrophe_load)) * (1 + lifted(adjustment_load))
    return (losses + lifted(fixed_expenses)) / permissible_loss_ratio(variable_expenses, profit)


def indicated_change(
    loss_ratio: Quantity,
    variable_expenses: Quantity,
    profit: Quantity = 0,
    *,
    fixed_expenses: Quantity = 0,
    catastrophe_load: Quantity = 0,
    adjustment_load: Quantity = 0,
) -> Quantity:
    """The loss ratio method. Fixed expenses are a ratio to premium, and both loads are on losses.

    >>> indicated_change(0.75, variable_expenses=0.125, profit=0.125, fixed_expenses=0.1875)
    0.25
    """
    loads = {"catastrophe_load": catastrophe_load, "adjustment_load": adjustment_load}
    return indicated_rate(loss_ratio, variable_expenses, profit, fixed_expenses=fixed_expenses, **loads) - 1


def underwriting_gain(
    premium: Quantity, losses: Quantity, expenses: Quantity, adjustment_expenses: Quantity = 0
) -> Quantity:
    """In money or, with a premium of 1, as a ratio.

    >>> underwriting_gain(1000, losses=600, expenses=280, adjustment_expenses=70)
    50
    """
    return lifted(premium) - lifted(losses) - lifted(adjustment_expenses) - lifted(expenses)
