"""From a configuration with `regions` to the engine's `Regions`."""
