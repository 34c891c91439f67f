"""What a person adds to an audit: settings, waivers, declared checks, and comparing versions."""
