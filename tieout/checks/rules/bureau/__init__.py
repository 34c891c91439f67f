"""Rules for a rating bureau's loss limits and excess loss factors, and for what its narrative says of them."""
