"""The formulas that a filing prints: one grammar, and the binding of its references to cells."""
