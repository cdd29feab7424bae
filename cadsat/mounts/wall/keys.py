"""The keys of a wall module."""

from cadsat.mounts.holders.keys import problems, read

__all__ = ["problems", "read"]
