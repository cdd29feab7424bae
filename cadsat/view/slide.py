"""The sheet around the rendered satellite: title, figures, labels, axes and centre of mass."""

from __future__ import annotations

import math
import string
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.patches import Circle, FancyArrow, FancyBboxPatch, Rectangle, Wedge
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import binary_dilation, median_filter

from cadsat.figures import fixed, listed, trimmed
from cadsat.model.layout import Layout
from cadsat.model.satellite import Satellite
from cadsat.model.space import Array
from cadsat.model.verification import Verification
from cadsat.view import labels, wording
from cadsat.view.camera import Camera, elevation_deg
from cadsat.view.canvas import Canvas
from cadsat.view.fonts import Fonts
from cadsat.view.scene import CONE_COLOR, FAULT_COLOR, KEEP_OUT_COLOR, Item

INK, MUTED, FAINT, PANEL, VALID = "#16202c", "#5b6776", "#d3d9e0", "#f3f5f8", "#17714a"
AXIS_COLORS = ("#c2413a", "#2f8a4c", "#2d64c8")

WIDTH, HEIGHT, MARGIN, PANEL_WIDTH = 1920, 1080, 48, 460
TEXT_WIDTH = PANEL_WIDTH - 2 * MARGIN
LABEL_PITCH, LEADER_GAP = 56, 56
MOST_PER_SIDE = 17  # with more parts than two such columns hold, they get numbers and a key
KEY_ROWS, KEY_COLUMNS = 48, 5


class Slide:
    def __init__(
        self,
        satellite: Satellite,
        layout: Layout,
        verification: Verification,
        items: Sequence[Item],
        *,
        exploded: bool,
    ) -> None:
        self.satellite, self.verification = satellite, verification
        self.items, self.exploded = items, exploded
        self.named = [item for item in items if item.kind in ("component", "keep_out")]
        self._module_of = {at.name: at.module for at in layout.placements}
        texts = [satellite.name, string.printable, "²×·…", *(item.name for item in items)]
        self.fonts = Fonts.covering([*texts, *(each.message for each in verification.findings)])
        self._canvas = Canvas((WIDTH, HEIGHT), self.fonts)

        self._keyed = len(self.named) > 2 * MOST_PER_SIDE
        self._key_columns = min(KEY_COLUMNS, math.ceil(len(self.named) / KEY_ROWS))
        self._key_text_size = 16 if self._key_columns == 1 else 14
        names = (self.fonts.legible(item.name) for item in self.named)
        longest = max((self._canvas.width(name, 22) for name in names), default=0)
        key_width = self._key_columns * (60 + longest * self._key_text_size / 22)
        self._key_left = WIDTH - MARGIN / 2 - np.clip(key_width, 220, 300 + 90 * self._key_columns)
        beside = MARGIN / 2 if self._keyed else np.clip(longest, 150, 280) + LEADER_GAP + MARGIN / 2
        left, right = PANEL_WIDTH + beside, (self._key_left if self._keyed else WIDTH) - beside
        points_mm = np.concatenate([item.vertices_mm for item in items])
        room_px = (int(right - left), HEIGHT - 2 * MARGIN)
        self.camera = Camera.framing(points_mm, room_px, elevation_deg(satellite.envelope.size_mm))
        self._corner = np.subtract((left + right, HEIGHT), self.camera.size_px) / 2

    def draw(self, picture: NDArray[np.uint8], seen: NDArray[np.int32]) -> None:
        """`seen` holds, for each pixel, the number from 1 of the item that shows there."""
        self._canvas.image(picture, self._corner, self.camera.size_px)
        spots = {self.items[n - 1]: at for n, at in labels.visible_spots(seen).items()}
        anchors = self._corner + np.reshape(
            [spots.get(item, self.camera.pixel(item.position_mm)) for item in self.named], (-1, 2)
        )
        shown = np.array([item in spots or item.kind == "keep_out" for item in self.named])
        center_mm = self.verification.mass_properties.center_of_mass_mm
        center = self._corner + self.camera.pixel(center_mm)
        if self._keyed:
            self._number(anchors, shown, center)
            self._key(shown)
        elif self.named:
            self._label(anchors, shown, picture)
        self._center_of_mass(center, 13)
        self._panel()

    def save(self, path: Path) -> None:
        self._canvas.save(path)

    def _label(self, anchors: Array, shown: NDArray[np.bool_], picture: NDArray[np.uint8]) -> None:
        """Names in a column on each side, with leaders: dashed where the part is hidden."""
        canvas, half_width = self._canvas, self.camera.size_px[0] / 2
        for side, members in zip((-1, 1), labels.sides(anchors, MOST_PER_SIDE), strict=True):
            if not len(members):
                continue
            x = self._corner[0] + half_width + side * (half_width + LEADER_GAP / 2)
            room = (x - PANEL_WIDTH if side < 0 else WIDTH - x) - 40
            places = labels.in_column(anchors[members], x, MARGIN, HEIGHT - MARGIN, LABEL_PITCH)
            for index, (_, y) in zip(members, places, strict=True):
                item, anchor = self.named[index], anchors[index]
                ink = FAULT_COLOR if item.at_fault else INK
                dashes = "-" if shown[index] else (0, (4, 3))
                canvas.line([(x, y), (x + side * 20, y)], INK)
                self._leader(np.linspace(anchor, (x, y), 400), picture, dashes)
                fill, rim = (INK, "white") if shown[index] else ("white", INK)
                canvas.add(Circle(anchor, 4, facecolor=fill, edgecolor=rim, linewidth=1.2))
                text_x, align = x + side * 30, "right" if side < 0 else "left"
                canvas.text((text_x, y - 1), item.name, 22, ink, align=align, room=room)
                canvas.text((text_x, y + 21), self._note(item), 15, MUTED, align=align, room=room)

    def _leader(self, points: Array, picture: NDArray[np.uint8], dashes: object) -> None:
        """A line that is white where it crosses something dark, such as a solar wing."""
        size = np.array(picture.shape[1::-1])
        at = (points - self._corner) / self.camera.size_px * size
        columns, rows = np.clip(at, 0, size - 1).astype(int).T
        dark = median_filter(picture[rows, columns, :3].mean(axis=1), 41) < 80
        for color, stretch in ((INK, ~dark), ("white", dark)):
            shown = np.where(binary_dilation(stretch)[:, None], points, np.nan)
            self._canvas.line(shown, color, linestyle=dashes)

    def _note(self, item: Item) -> str:
        if item.kind == "keep_out":
            return "keep-out"
        mass_kg = self.satellite.component_named[item.name].mass_kg
        return f"{self._module_of[item.name]} · {trimmed(mass_kg)} kg"

    def _number(self, anchors: Array, shown: NDArray[np.bool_], center: Array) -> None:
        """A numbered badge on each part that shows, and on each that is at fault."""
        radius = 14 if self._key_columns == 1 else 11
        wanted = shown | [item.at_fault for item in self.named]
        indices = np.flatnonzero(wanted[: KEY_ROWS * KEY_COLUMNS])
        places = labels.scattered(anchors[indices], 2 * radius + 3, np.array([center]))
        for anchor, place in zip(anchors[indices], places, strict=True):
            self._canvas.line([anchor, place], INK, marker="o", markersize=2)
        for index, place in zip(indices, places, strict=True):
            ink = FAULT_COLOR if self.named[index].at_fault else INK
            self._canvas.add(Circle(place, radius, facecolor="white", edgecolor=ink, linewidth=0.8))
            self._canvas.text(place, str(index + 1), radius, ink, align="center")

    def _key(self, shown: NDArray[np.bool_]) -> None:
        listed = self.named[: KEY_ROWS * KEY_COLUMNS]
        rows = math.ceil(len(listed) / self._key_columns)
        pitch = min(28, (HEIGHT - 2 * MARGIN - 24) / rows)
        width = (WIDTH - MARGIN / 2 - self._key_left) / self._key_columns
        size = self._key_text_size
        for index, item in enumerate(listed):
            x, y = self._key_left + index // rows * width, MARGIN + index % rows * pitch
            ink = FAULT_COLOR if item.at_fault else INK if shown[index] else "#8591a0"
            color = item.color if self.verification.valid else ink if item.at_fault else FAINT
            self._canvas.text((x + 24, y), str(index + 1), size - 2, ink, align="right")
            self._canvas.add(Rectangle((x + 30, y - 5), 10, 10, facecolor=color))
            self._canvas.text((x + 46, y), item.name, size, ink, room=width - 50)
        notes = ["Grey: hidden in this view."] if not shown.all() else []
        if unlisted := len(self.named) - len(listed):
            notes.append(f"{unlisted} more are in the report.")
        self._canvas.text((self._key_left + 8, HEIGHT - MARGIN), " ".join(notes), 14, MUTED)

    def _center_of_mass(self, at: ArrayLike, radius: float) -> None:
        x, y = np.asarray(at)
        self._canvas.add(Circle((x, y), radius + 2.5, facecolor="white"))
        for start_deg in (0, 180):
            self._canvas.add(Wedge((x, y), radius, start_deg, start_deg + 90, facecolor=INK))
        self._canvas.add(Circle((x, y), radius, fill=False, edgecolor=INK, linewidth=1.6))

    def _panel(self) -> None:
        canvas, valid = self._canvas, self.verification.valid
        canvas.add(Rectangle((0, 0), PANEL_WIDTH, HEIGHT, facecolor=PANEL))
        y: float = MARGIN + 20
        title = canvas.wrapped(self.satellite.name, 36, TEXT_WIDTH, bold=True)
        for line in filter(None, [*title[:2], " ".join(title[2:])]):
            canvas.text((MARGIN, y), line, 36, INK, bold=True, room=TEXT_WIDTH)
            y += 44
        subtitle = wording.contents(self.satellite) + (", exploded" if self.exploded else "")
        canvas.text((MARGIN, y), subtitle, 19, MUTED, room=TEXT_WIDTH)

        verdict, color = wording.verdict(self.verification), VALID if valid else FAULT_COLOR
        width = canvas.width(verdict, 20, bold=True)
        canvas.add(FancyBboxPatch((MARGIN + 8, y + 38), width + 16, 24, "round,pad=8", color=color))
        canvas.text((MARGIN + 16, y + 50), verdict, 20, "white", bold=True)
        if valid:
            self._figures(y + 112)
        else:
            canvas.add(Rectangle((0, 0), WIDTH, HEIGHT, fill=False, edgecolor=color, linewidth=16))
            self._findings(y + 104)
        self._symbols()

    def _figures(self, y: float) -> None:
        verification, mass = self.verification, self.verification.mass_properties
        rows = [("Mass", trimmed(mass.mass_kg), "kg")]
        for key in wording.objective_keys(verification):
            name, unit = wording.label_and_unit(key)
            value = wording.objective(key, verification.objectives[key], verification)
            rows.append((name, value, unit))
        center = ", ".join(fixed(value, 1) for value in mass.center_of_mass_mm)
        rows.append(("Centre of mass", center, "mm"))
        rows.append(("Modules", listed(self.satellite.envelope.size_mm, " × "), "mm"))
        for name, value, unit in rows:
            self._canvas.line([(MARGIN, y - 6), (MARGIN + TEXT_WIDTH, y - 6)], FAINT)
            self._canvas.text((MARGIN, y + 16), name, 17, MUTED)
            self._canvas.text((MARGIN, y + 46), value, 28, INK)
            self._canvas.text((MARGIN + 8 + self._canvas.width(value, 28), y + 50), unit, 17, MUTED)
            y += 80

    def _findings(self, y: float) -> None:
        """In place of the figures, which would make a broken layout look like a result."""
        findings = self.verification.findings
        for index, finding in enumerate(findings):
            lines = self._canvas.wrapped(finding.message, 17, TEXT_WIDTH)[:6]
            if y + 22 * len(lines) > HEIGHT - 230:
                more = f"and {len(findings) - index} more: see cadsat verify"
                self._canvas.text((MARGIN, y), more, 17, FAULT_COLOR, bold=True)
                return
            for line in lines:
                self._canvas.text((MARGIN, y), line, 17, INK, room=TEXT_WIDTH)
                y += 22
            y += 12

    def _symbols(self) -> None:
        """The axes, and what the marks in the picture mean."""
        canvas, origin = self._canvas, np.array([MARGIN + 12, HEIGHT - MARGIN - 32])
        for name, color, (right, up, _) in zip("xyz", AXIS_COLORS, self.camera.axes.T, strict=True):
            arm = np.array([right, -up])
            canvas.add(FancyArrow(*origin, *arm * 62, width=1.6, head_width=8, color=color))
            tip = origin + arm * 62 + arm / np.linalg.norm(arm) * 26
            canvas.text(tip, name, 20, color, bold=True, align="center")
        x, y = MARGIN + 170, HEIGHT - MARGIN - 10
        kinds = {item.kind for item in self.items}
        for present, name, color in (
            (any(item.at_fault for item in self.items), "At fault", FAULT_COLOR),
            ("cone" in kinds, "Field of view", CONE_COLOR),
            ("keep_out" in kinds, "Keep-out", KEEP_OUT_COLOR),
        ):
            if present:
                canvas.add(Rectangle((x - 9, y - 9), 18, 18, fc=(color, 0.3), ec=color))
                canvas.text((x + 22, y), name, 17, MUTED)
                y -= 32
        self._center_of_mass((x, y), 9)
        canvas.text((x + 22, y), "Centre of mass", 17, MUTED)
