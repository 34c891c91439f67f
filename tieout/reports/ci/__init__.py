"""The formats that a build server reads."""
