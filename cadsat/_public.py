"""The public API: every name here is kept in later releases. See docs/api.md."""

from cadsat.api import (
    compare,
    export,
    load,
    load_front,
    load_layout,
    render,
    report,
    save_layout,
    verify,
)
from cadsat.exporters.handover import Frame
from cadsat.model.errors import (
    CadsatError,
    DisagreementError,
    InputError,
    InvalidLayoutError,
    NoLayoutError,
)
from cadsat.model.layout import Layout, Placement
from cadsat.model.mass import MassProperties
from cadsat.model.parts import Component, Fixed, Module, SpreadMass
from cadsat.model.rules import Apart, Distance, KeepOut, Rules, Together
from cadsat.model.satellite import Satellite
from cadsat.model.verification import Verification
from cadsat.pipeline import Result, optimize
from cadsat.search.paper.settings import PaperSettings

__all__ = [
    "Apart",
    "CadsatError",
    "Component",
    "DisagreementError",
    "Distance",
    "Fixed",
    "Frame",
    "InputError",
    "InvalidLayoutError",
    "KeepOut",
    "Layout",
    "MassProperties",
    "Module",
    "NoLayoutError",
    "PaperSettings",
    "Placement",
    "Result",
    "Rules",
    "Satellite",
    "SpreadMass",
    "Together",
    "Verification",
    "compare",
    "export",
    "load",
    "load_front",
    "load_layout",
    "optimize",
    "render",
    "report",
    "save_layout",
    "verify",
]
