"""Components anywhere in the cavity or, in a mounted project, on its panels and decks."""

from cadsat.mounts import Mount

MOUNT = Mount(keys=("panels", "decks_mm", "max_decks", "plate_mm"))
