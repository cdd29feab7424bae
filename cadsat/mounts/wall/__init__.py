"""Each component flush on one of the module's `faces`."""

from cadsat.mounts import Mount

MOUNT = Mount(keys=("faces", "decks_mm", "max_decks", "plate_mm"))
