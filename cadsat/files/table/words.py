"""What the names of rows suggest."""

from __future__ import annotations

import re

from cadsat.files.table.headers import folded, word_set

ASSEMBLY = word_set("assembly assy asm subassembly subsystem baugruppe")
MARGIN = word_set("margin margins contingency reserve margen marge margine margem mga")
LIMIT = word_set(
    "limit allocation allocated allowed allowable allowance remaining requirement required "
    "budget available target max maximum headroom capacity difference left unallocated limite"
)

_SUBSYSTEMS = word_set(
    "adcs acs aocs gnc attitude eps power electrical obc obdh cdh c dh avionics com comm comms "
    "communication communications ttc tt telecom payload payloads structure structures structural "
    "mechanical mechanisms thermal tcs propulsion platform bus"
)
_AROUND_SUBSYSTEM = word_set("system subsystem and control determination data handling command")
_FRAME = word_set(
    "frame frames structure structures structural chassis skeleton rail rails rib ribs spaceframe "
    "estructura estrutura struktur rahmen struttura telaio ossature 结构 框架 主结构 корпус каркас"
)
# Things that have a frame or rails of their own.
_NOT_FRAME = word_set(
    "camera battery antenna payload solar wheel wheels sensor grabber optical optics lens mirror "
    "telescope tank thruster board pcb secondary power voltage regulator monitor monitoring "
    "fasteners screws bolts adhesive epoxy experiment instrument adcs eps boom radiator"
)
_OUTSIDE = re.compile(
    r"\b(?:solar (?:\w+ )?(?:pann?el|cell|array)|pann?el(?:es)?|antenn?[ae]n?|cover"
    r"|end ?(?:cap|plate)|wing|mli|radiator|paint|solarpanel|panneaux?|pannell[oi])s?\b"
    r"|天线|太阳"
)
_SHAPELESS = word_set(
    "harness harnessing harnesses cable cables cabling wire wires wiring fastener fasteners screw "
    "screws bolt bolts nut nuts washer washers spacer spacers standoff standoffs connectors glue "
    "adhesive adhesives epoxy staking coating tape solder misc miscellaneous integration kabel "
    "kabelbaum schrauben cableado tornillos separador cablage visserie cablaggio 线缆"
)


def words_of(text: str) -> list[str]:
    joined = re.sub(r"\b(sub|sous)[ -]total", "subtotal", folded(text))
    return re.findall(r"[^\W\d_]+", joined)


def is_subsystem(name: str) -> bool:
    words = set(words_of(name))
    return bool(words & _SUBSYSTEMS) and words <= _SUBSYSTEMS | _AROUND_SUBSYSTEM


def is_frame(name: str) -> bool:
    words = set(words_of(re.sub(r"\(.*\)|\b(?:incl|with)\b.*", "", name)))
    return bool(words & _FRAME) and not words & _NOT_FRAME


def is_outside(name: str) -> bool:
    words = words_of(name)
    inside = {"board", "controller", "switch", "driver", "interface", "regulator"} & set(words)
    return bool(_OUTSIDE.search(" ".join(words))) and not inside


def is_shapeless(name: str) -> bool:
    """True for harness, fasteners and the like, but not for a "Wire cutter"."""
    words = words_of(re.sub(r"\(.*\)", "", name))
    things = {"cutter", "board", "antenna", "boom", "motor", "sensor", "burn", "module", "unit"}
    return bool(_SHAPELESS & set(words)) and not things & set(words)
