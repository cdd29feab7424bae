"""Envelopes one after another, centred on the module's axis."""

from cadsat.mounts import Mount

MOUNT = Mount(keys=("axis",), along_axis=True)
