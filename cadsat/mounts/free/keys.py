"""The keys of a free module."""

from cadsat.mounts.holders.keys import problems, read

__all__ = ["problems", "read"]
