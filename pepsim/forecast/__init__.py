"""From a configuration to the point forecast and its error specification, as plain arrays."""
