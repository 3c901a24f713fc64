"""Notes on a configuration that is valid, but is probably not what was meant."""
