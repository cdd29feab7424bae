"""assembly.step: a named, coloured part for each module, fixed item and component, in mm."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cadsat.cad.bodies import Body, build
from cadsat.exporters.handover import Handover
from cadsat.model.errors import CadsatError, InputError
from cadsat.storage import write_text

if TYPE_CHECKING:
    from OCP.TDF import TDF_Label
    from OCP.TDocStd import TDocStd_Document


def write(handover: Handover, folder: Path) -> None:
    satellite = handover.satellite
    built = build(satellite, handover.layout, handover.verification.hardware)
    bodies = [body for body in built if body.geometry.shape.Faces()]
    # Some readers refuse repeated names, so structure that shares one says what it is.
    uses = Counter(body.name for body in bodies)
    names = [satellite.name]
    for body in bodies:
        keeps_name = uses[body.name] == 1 or body.kind == "component"
        names.append(body.name if keeps_name else f"{body.name} ({body.kind})")
    has_meshes = any(body.geometry.is_tessellated for body in bodies)
    # The kernel garbles some names, so it gets numbers, and the names go in afterwards.
    text = re.sub(
        r"'cadsat-name-(\d+)'",
        lambda found: _string(names[int(found[1])]),
        _text(_document(bodies), "AP242DIS" if has_meshes else "AP214IS"),
    )
    write_text(folder / "assembly.step", text)


def _string(text: str) -> str:
    """A STEP string. Quotes and backslashes are coded too: readers trip over them when doubled."""

    def coded(found: re.Match[str]) -> str:
        width = 4 if ord(found[0][0]) > 0xFFFF else 2
        return (
            f"\\X{width}\\{found[0].encode(f'utf-{width * 8}-be', 'replace').hex().upper()}\\X0\\"
        )

    return "'" + re.sub(r"[\0-\x1f'\\\x7f-\uffff]+|[^\0-\uffff]+", coded, text) + "'"


def _document(bodies: Sequence[Body]) -> TDocStd_Document:
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
    from OCP.Quantity import Quantity_Color, Quantity_ColorRGBA, Quantity_TOC_sRGB
    from OCP.TCollection import TCollection_ExtendedString
    from OCP.TDataStd import TDataStd_Name
    from OCP.TDocStd import TDocStd_Document
    from OCP.TopLoc import TopLoc_Location
    from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

    from cadsat.cad.tessellation import transformation

    def number(label: TDF_Label, index: int) -> None:
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(f"cadsat-name-{index}"))

    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colors = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    assembly = shapes.NewShape()
    number(assembly, 0)
    for index, body in enumerate(bodies, 1):
        # A copy each, or equal parts would be one product with one name and colour.
        part = shapes.NewShape()
        shapes.SetShape(part, BRepBuilderAPI_Copy(body.geometry.shape.wrapped, False, True).Shape())
        color = Quantity_Color(*body.color, Quantity_TOC_sRGB)
        colors.SetColor(part, Quantity_ColorRGBA(color, body.opacity), XCAFDoc_ColorSurf)
        place = TopLoc_Location(transformation(body.rotation, np.array(body.position_mm)))
        number(part, index)
        number(shapes.AddComponent(assembly, part, place), index)
    shapes.UpdateAssemblies()
    return document


def _text(document: TDocStd_Document, schema: str) -> str:
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.STEPCAFControl import STEPCAFControl_Writer
    from OCP.STEPControl import STEPControl_AsIs

    with _own_settings(schema), tempfile.TemporaryDirectory(prefix="cadsat-") as scratch:
        writer, path = STEPCAFControl_Writer(), Path(scratch) / "assembly.step"
        if not writer.Transfer(document, STEPControl_AsIs):
            raise CadsatError("The CAD kernel could not turn the satellite into STEP.")
        if writer.Write(str(path)) != IFSelect_RetDone:
            raise InputError(f"{path.parent.parent}: cannot write there. Free some space.")
        return path.read_text(encoding="utf-8")


@contextmanager
def _own_settings(schema: str) -> Iterator[None]:
    """The kernel's settings and its chatter on standard output are global: borrow them."""
    from OCP.Interface import Interface_Static
    from OCP.Message import Message
    from OCP.STEPCAFControl import STEPCAFControl_Controller

    STEPCAFControl_Controller.Init_s()
    ours = {
        "write.step.schema": schema,
        "write.step.unit": "MM",
        "write.step.tessellated": "OnNoBRep",
        "write.surfacecurve.mode": "Off",  # readers work these curves out; they double the size
    }
    theirs = {key: Interface_Static.CVal_s(key) for key in ours}
    messenger = Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    try:
        for key, value in ours.items():
            Interface_Static.SetCVal_s(key, value)
        for printer in printers:
            messenger.RemovePrinter(printer)
        yield
    finally:
        for key, value in theirs.items():
            Interface_Static.SetCVal_s(key, value)
        for printer in printers:
            messenger.AddPrinter(printer)
