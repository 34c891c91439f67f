"""From failed claims to findings: blame, cause, effect and wording."""
