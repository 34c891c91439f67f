"""Rules that turn Documents into Claims, the one judge of them, and the findings made from its verdicts."""
