"""What holds the components of a free module in a mounted project."""

from cadsat.mounts.holders.hardware import hardware

__all__ = ["hardware"]
