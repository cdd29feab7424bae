"""Components anywhere in the cavity."""

from cadsat.mounts import Mount

MOUNT = Mount()
