"""Shields for Gymnasium environments with discrete actions."""

from ._shield import Shield
from ._synthesis import synthesize
from ._wrapper import Shielded

__all__ = ["Shield", "Shielded", "synthesize"]
