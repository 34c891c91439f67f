"""Rules for bringing experience to the future's level: development to ultimate, on-level factors and trend."""
