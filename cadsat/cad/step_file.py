"""Opening a STEP file with OpenCascade."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from OCP.IFSelect import IFSelect_RetDone
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TColStd import TColStd_SequenceOfAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import (
    XCAFDoc_ColorGen,
    XCAFDoc_ColorSurf,
    XCAFDoc_ColorTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_ShapeTool,
)

from cadsat.cad.tessellation import children, compound
from cadsat.model.errors import InputError
from cadsat.model.space import Vec3

_DAMAGED = "the STEP file is damaged and cannot be read in full. Export it again."
_UNIT_NAMES = {"millimetre": "mm", "centimetre": "cm", "metre": "m", "micrometre": "um"}


@dataclass(frozen=True)
class Item:
    """A solid, or surfaces that belong to none, in its place and in mm."""

    shape: TopoDS_Shape
    color: Vec3 | None
    name: str


def open_step(path: Path) -> tuple[list[Item], str]:
    """The items of all the file's roots, repeats included, and the unit that it declares."""
    reader = STEPCAFControl_Reader()
    for skip in (reader.SetLayerMode, reader.SetGDTMode, reader.SetViewMode):
        skip(False)
    if reader.ReadFile(str(path)) != IFSelect_RetDone:
        raise InputError(_DAMAGED)
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    reader.Transfer(document)
    content = path.read_bytes()
    if re.search(rb"DOCUMENT_FILE\s*\(\s*'[^']*\.ste?p'", content, re.IGNORECASE):
        raise InputError(
            "the assembly keeps its parts in other files. Export it as a single STEP file."
        )
    roots = TDF_LabelSequence()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    items = [item for root in roots for item in _items(root, TopLoc_Location(), None)]

    # The reader skips what it cannot parse, which is harmless until a solid goes with it.
    if not reader.Reader().WS().ModelCheckList(False).IsEmpty(True):
        stated = len(re.findall(rb"(?:MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS)\s*\(", content))
        solids = (item.shape for item in items if item.shape.ShapeType() == TopAbs_SOLID)
        if len({hash(solid.Located(TopLoc_Location())) for solid in solids}) < stated:
            raise InputError(_DAMAGED)
    return items, _unit(reader)


def _items(label: TDF_Label, place: TopLoc_Location, color: Vec3 | None) -> Iterator[Item]:
    color, part, inner = _color(label) or color, TDF_Label(), TDF_LabelSequence()
    if XCAFDoc_ShapeTool.GetReferredShape_s(label, part):
        yield from _items(part, place * XCAFDoc_ShapeTool.GetLocation_s(label), color)
    elif XCAFDoc_ShapeTool.GetComponents_s(label, inner):
        for component in inner:
            yield from _items(component, place, color)
    else:
        XCAFDoc_ShapeTool.GetSubShapes_s(label, inner)
        painted = {hash(XCAFDoc_ShapeTool.GetShape_s(each)): _color(each) for each in inner}
        shape = XCAFDoc_ShapeTool.GetShape_s(label)
        bodies = [*children(shape, TopAbs_SOLID), *children(shape, TopAbs_SHELL, TopAbs_SOLID)]
        if faces := [*children(shape, TopAbs_FACE, TopAbs_SHELL)]:
            bodies.append(compound(faces))
        for body in bodies:
            if faces := [*children(body, TopAbs_FACE)]:
                coats = [painted.get(hash(face)) or painted.get(hash(body)) for face in faces]
                commonest = max(dict.fromkeys(coats), key=coats.count)
                yield Item(body.Moved(place, False), commonest or color, _name(label))


def _name(label: TDF_Label) -> str:
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    name = TDataStd_Name()
    label.FindAttribute(TDataStd_Name.GetID_s(), name)
    text: str = name.Get().ToExtString()
    return "" if text.startswith("Open CASCADE STEP translator") else text


def _color(label: TDF_Label) -> Vec3 | None:
    color = Quantity_Color()
    for kind in (XCAFDoc_ColorSurf, XCAFDoc_ColorGen):
        if XCAFDoc_ColorTool.GetColor_s(label, kind, color):
            red, green, blue = color.Values(Quantity_TOC_sRGB)
            return red, green, blue
    return None


def _unit(reader: STEPCAFControl_Reader) -> str:
    lengths, angles, solid_angles = (TColStd_SequenceOfAsciiString() for _ in range(3))
    reader.ChangeReader().FileUnits(lengths, angles, solid_angles)
    name: str = lengths.First().ToCString().lower() if lengths.Length() else ""
    return _UNIT_NAMES.get(name.replace("meter", "metre"), name)
