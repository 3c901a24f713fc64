"""YAML to a validated, frozen configuration."""

from pepsim.config.loading import ConfigSource, load
from pepsim.config.schema import Config

__all__ = ["Config", "ConfigSource", "load"]
