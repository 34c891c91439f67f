"""Rules for what a filing works out or states in its sentences and titles."""
