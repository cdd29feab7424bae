"""A table's rows, with what the project file says of them, as components and spread masses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from cadsat.files.models import ModelFiles
from cadsat.files.table.cells import Scale
from cadsat.files.table.components import mass_sigma_kg, read_component
from cadsat.files.table.entries import Entry, Override
from cadsat.files.table.masses import Masses
from cadsat.files.table.options import KG_PER, add
from cadsat.files.table.rows import matches
from cadsat.files.table.sheets import Cell, Row
from cadsat.files.table.totals import Line
from cadsat.model.errors import did_you_mean
from cadsat.model.parts import Component, SpreadMass
from cadsat.model.validation import MAX_COMPONENTS, component_problems


class Items:
    def __init__(
        self,
        masses: Masses,
        overrides: Sequence[Override],
        modules: Collection[str],
        models: ModelFiles,
    ) -> None:
        self.components: list[Component] = []
        self.spread: list[SpreadMass] = []
        self.sizeless: list[Line] = []  # neither of those
        self.without_size: list[Row] = []
        self._reading, self._masses, self._overrides = masses.reading, masses, overrides
        self._modules, self._models = modules, models
        lines = [self._counted(line) for line in masses.lines]
        lines += self._added(lines)
        self._pieces_named, self._numbered = Counter[str](), Counter[str]()
        self._rows_named = Counter(self._reading.name(line.row) for line in lines)
        for line in lines:
            self._pieces_named[self._reading.name(line.row)] += line.quantity
        entries = [self._entry(line.row) for line in lines]
        models.prefetch(entry.text("model") for entry in entries if entry.has("model"))
        for line in lines:
            self._take(line)

    def _entry(self, row: Row, label: str = "") -> Entry:
        names = (self._reading.name(row), label)
        chosen = [o for o in self._overrides if any(n and matches(n, [o.name]) for n in names)]
        return Entry(self._reading, row, chosen)

    def _counted(self, line: Line) -> Line:
        entry = self._entry(line.row)
        count = entry.overrides("quantity") and entry.read("quantity", self._reading.numbers.count)
        piece_kg = self._masses.piece_kg(line)
        return replace(line, quantity=count or line.quantity, piece_kg=piece_kg)

    def _added(self, lines: Sequence[Line]) -> list[Line]:
        """A name that no row has is a new component, if it comes with a mass."""
        names, added = self._names(lines), list[Line]()
        before_name = (Cell(),) * self._reading.columns.of("name")[0].index
        for override in self._overrides:
            is_new = not {"*", "?"} & set(override.name) and override.name not in names
            if is_new and "mass" in override.values:
                row = Row(-1 - len(added), (*before_name, Cell(override.name)))
                added.append(self._counted(Line(row, "component", {})))
                names += self._names(added[-1:])
        for override in self._overrides:
            if not any(matches(name, [override.name]) for name in names):
                hint = did_you_mean(override.name, names) or " To add a component, give its mass."
                self._reading.problems.append((0, f"{override.place} matches no row.{hint}"))
        return added

    def _names(self, lines: Sequence[Line]) -> list[str]:
        """Of the rows, and of their numbered pieces."""
        counts = Counter[str]()
        for line in lines:
            counts[self._reading.name(line.row)] += min(line.quantity, MAX_COMPONENTS)
        several = {name: count for name, count in counts.items() if count > 1}
        return [*counts, *(f"{name} {n + 1}" for name in several for n in range(several[name]))]

    def _piece_kg(self, line: Line, entry: Entry) -> float | None:
        if not entry.overrides("mass"):
            return line.piece_kg
        unit = entry.unit("mass") or self._reading.options.mass_unit
        return entry.amount("mass", Scale(KG_PER, unit, add("mass_unit", "g", "kg", "lb")))

    def _sigma_kg(self, line: Line, entry: Entry, piece_kg: float) -> float:
        way = self._masses.ways.get(self._masses.main.index)
        return mass_sigma_kg(entry, piece_kg, line.quantity if way and way.per == "line" else 1)

    def _label(self, name: str, among: Counter[str]) -> str:
        self._numbered[name] += 1
        return f"{name} {self._numbered[name]}" if among[name] > 1 else name

    def _take(self, line: Line) -> None:
        reading, options = self._reading, self._reading.options
        name = reading.name(line.row)
        entry = self._entry(line.row)
        first = f"{name} {self._numbered[name] + 1}" if self._pieces_named[name] > 1 else ""
        sized = self._entry(line.row, first).has_size
        self.without_size += [line.row] * (not sized)
        skin = matches(name, options.skin)
        if (
            skin
            or name in options.spread
            or (not sized and (line.row.number < 0 or matches(name, options.spread)))
        ):
            piece_kg = self._piece_kg(line, entry) or 0.0
            self.spread.append(
                SpreadMass(
                    self._label(name, self._rows_named),
                    float(f"{line.quantity * piece_kg:.12g}"),
                    mass_sigma_kg=line.quantity * self._sigma_kg(line, entry, piece_kg),
                    subsystem=entry.text("subsystem"),
                    skin=skin,
                )
            )
        elif not sized:
            self.sizeless += [line] * self._masses.is_stated(line.row)
        elif len(self.components) + line.quantity > MAX_COMPONENTS:
            entry.problem(f"it brings the components past the limit of {MAX_COMPONENTS}.")
        else:
            for _ in range(line.quantity):
                if not self._place(line, self._label(name, self._pieces_named)):
                    break

    def _place(self, line: Line, label: str) -> bool:
        """False if the piece has a problem, which its fellows would only repeat."""
        entry = self._entry(line.row, label)
        piece_kg = self._piece_kg(line, entry)
        sigma_kg = self._sigma_kg(line, entry, piece_kg or 0.0)
        component = read_component(entry, piece_kg or 0.0, self._modules, self._models)
        if component is None:
            return False
        component = replace(component, name=label, mass_sigma_kg=sigma_kg)
        if piece_kg is None:  # nothing to judge the inertia by
            component = replace(component, inertia_tensor_kg_m2=None)
        for message in component_problems(component):
            entry.problem(message)
        self.components.append(component)
        return not entry.failed
