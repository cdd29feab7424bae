"""Which of a file's tables are the budget: one of several versions, or all of its parts."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cadsat.files.section import quoted
from cadsat.files.table.guess.regions import Region, regions_of
from cadsat.files.table.guess.settings import Guess, Trials, guess_region
from cadsat.files.table.headers import word_set
from cadsat.files.table.options import setting
from cadsat.files.table.reader import Table
from cadsat.files.table.rows import literal
from cadsat.files.table.sheets import read_sheets
from cadsat.files.table.words import is_frame, is_subsystem, words_of
from cadsat.model.errors import InputError, did_you_mean

_LEAST_GRAMS = 100  # of a whole satellite
_OUTDATED = word_set("old draft archive archived backup copy obsolete previous template example")
_CURRENT = word_set("current final latest flight baseline new built")
_VERSION = _OUTDATED | _CURRENT | word_set("v rev version issue option config u pdr cdr prr")
_REVIEWS = ("mdr", "prr", "srr", "pdr", "cdr", "trr", "frr")


class Candidate(NamedTuple):
    region: Region
    guess: Guess

    @property
    def title(self) -> str:
        sheet, first = self.region.sheet, self.region.header.rows[0].number
        place = f"the table at row {first}" if "rows" in self.guess.settings else ""
        return " of ".join(filter(None, (place, sheet.name and f"sheet {quoted(sheet.name)}")))

    @property
    def names(self) -> set[str]:
        table = self.guess.table
        weighed = [item for item in table.items if item.mass_kg] if table else None
        return self.region.names if weighed is None else {item.name.casefold() for item in weighed}


class Choice(NamedTuple):
    guess: Guess
    trials: Trials
    notes: list[str]  # on the tables that were not taken


def guess(
    path: Path, modules: Collection[str], max_mass_kg: float, sheets: Sequence[str] = ()
) -> Choice:
    """`sheets` are those to read, if the user has said. `max_mass_kg` hints at a missing unit."""
    trials = Trials(path, read_sheets(path, None), modules)
    regions = _regions(trials, sheets)
    choice = _choose(trials, regions, "g", all_of_them=len(sheets) > 1)
    if "mass_unit" not in choice.guess.settings:
        return choice
    lenient = choice.guess.table or lenient_table(trials, choice.guess)
    figure = lenient.mass_kg * 1000 if lenient else math.nan
    unit = (
        "kg"
        if figure <= 2 * max_mass_kg
        else "g"
        if figure >= max(_LEAST_GRAMS, 4 * max_mass_kg)
        else None
    )
    if unit == "kg":
        choice = _choose(trials, regions, unit, all_of_them=len(sheets) > 1)
    reason = f"a guess: the masses have no unit, and add up to {figure:.6g}"
    return choice._replace(guess=trials.change(choice.guess, {"mass_unit": unit}, reason))


def lenient_table(trials: Trials, guess: Guess) -> Table | None:
    """With any answer to the open questions: its names are right, though its masses may not be."""
    answers = {"check_total": False, "mass_per": "piece", "decimal": "."}
    answers = {key: guess.settings.get(key, value) for key, value in answers.items()}
    tries = (
        answers,
        answers | {"mass_unit": "g"},
        answers | {"columns.mass": guess.settings["columns.mass"][:1]},
    )
    return next(filter(None, (trials.change(guess, each).table for each in tries)), None)


def _regions(trials: Trials, chosen: Sequence[str]) -> list[Region]:
    names = [sheet.name for sheet in trials.sheets if sheet.name]
    for name in (name for name in chosen if name not in names):
        hint = did_you_mean(name, names) or f" It has {', '.join(names) or 'none'}."
        raise InputError(f"{trials.path}: there is no sheet {quoted(name)}.{hint}")
    found = [regions_of(sheet) for sheet in trials.sheets if not chosen or sheet.name in chosen]
    if not names:  # a text file, as split by each separator
        found = [
            max(
                found, key=lambda regions: sum(r.header.score * len(r.weighed) + 1 for r in regions)
            )
        ]
    if regions := [region for regions in found for region in regions]:
        return regions
    raise InputError(
        f"{trials.path}: found no column of masses beside one of names. It needs a header row, "
        'such as "Component, Mass (g)", with figures under it.'
    )


def _choose(trials: Trials, regions: Sequence[Region], unit: str, *, all_of_them: bool) -> Choice:
    left = [Candidate(region, guess_region(trials, region, unit)) for region in regions]
    notes = []

    def drop(outs: Sequence[Candidate], why: str) -> None:
        if len(outs) < len(left):
            notes.extend(f"Not read: {out.title}, {why}." for out in outs)
            left[:] = [each for each in left if not any(each is out for out in outs)]

    def others(one: Candidate) -> list[Candidate]:
        return [each for each in left if each is not one]

    if not all_of_them:
        drop([each for each in left if each.region.sheet.hidden], "which is hidden")
        drop([each for each in left if each.guess.mass_kg == 0], "which has no masses")
        for one in sorted(left, key=_recency, reverse=True)[::-1]:  # of equals, the first stays
            if later := [other for other in others(one) if _are_versions(one, other)]:
                drop([one], f"taken as another version of {max(later, key=_recency).title}")
        for one in sorted(left, key=lambda each: len(each.names)):
            if _sums_up(one, others(one)):
                drop([one], "which sums up the rest")
        largest = max(left, key=lambda each: len(each.names))
        small = [each for each in others(largest) if 3 * len(each.names) <= len(largest.names)]
        aside = [each for each in small if not _are_alike(each, largest) and not _is_section(each)]
        drop(
            [each for each in aside if each.region.sheet is not largest.region.sheet],
            "a small table of another form",
        )
    if len(left) == 1:
        return Choice(left[0].guess, trials, notes)
    if merged := _merged(trials, left, asked=all_of_them):
        return Choice(merged, trials, notes)
    if len({each.region.sheet.name for each in left}) == 1:
        return Choice(_one_sheet(trials, left), trials, notes)
    listed = "".join(
        f"\n  {each.title}: {len(each.names)} rows"
        + f", {each.guess.mass_kg:.6g} kg" * bool(each.guess.table)
        for each in left
    )
    raise InputError(
        f"{trials.path}: which of these tables are the satellite?{listed}\n"
        f"Give each sheet to read with --sheet, as in --sheet {quoted(left[0].region.sheet.name)}."
    )


def _recency(candidate: Candidate) -> tuple[object, ...]:
    name = candidate.region.sheet.name
    words = set(words_of(name))
    review = max((at for at, word in enumerate(_REVIEWS, 1) if word in words), default=0)
    numbers = [int(number) for number in re.findall(r"\d{1,8}(?![uU\d])", name)]
    letter = re.findall(r"(?i:rev|issue)\W*([A-Z])\b", name)
    return (
        not words & _OUTDATED,
        bool(words & _CURRENT),
        review,
        letter,
        [] if words <= {"sheet", "tabelle", "feuil", "hoja"} else numbers,
        candidate.region.header.has_sizes,
    )


def _are_versions(one: Candidate, other: Candidate) -> bool:
    """Most of their names are the same, or the sheets' names differ only as versions' do."""
    shared = one.names & other.names
    if (_is_section(one) and _is_section(other)) or one.region.sheet is other.region.sheet:
        return False
    titles = [words_of(each.region.sheet.name) for each in (one, other)]
    stems = [[word for word in title if word not in _VERSION and len(word) > 1] for title in titles]
    titled = stems[0] == stems[1] and any(_VERSION & set(title) for title in titles)
    framed = all(any(map(is_frame, each.names)) for each in (one, other))
    alike = len(shared) > 1 and 2 * len(shared) > max(len(one.names), len(other.names))
    return titled or alike or (framed and len(shared) > 1)


def _rolled_up(one: Candidate, others: Sequence[Candidate]) -> list[str]:
    """The rows that stand for another table, or for a subsystem in one."""
    sums_kg = {other.region.sheet.name.casefold(): other.guess.mass_kg for other in others}
    items = [item for other in others if other.guess.table for item in other.guess.table.items]
    titles = {*sums_kg, *(item.line.subsystem.casefold() for item in items)}
    return [
        item.name
        for item in (one.guess.table.items if one.guess.table else ())
        if item.name.casefold() in titles
        or any(
            math.isclose(item.mass_kg, kg, rel_tol=1e-9) and is_subsystem(item.name)
            for kg in sums_kg.values()
        )
    ]


def _sums_up(one: Candidate, others: Sequence[Candidate]) -> bool:
    sums_kg = [other.guess.mass_kg for other in others]
    finer = [other.guess.mass_kg for other in others if len(other.names) >= len(one.names)]
    titles = {other.region.sheet.name.casefold() for other in others}
    rolled = {name.casefold() for name in _rolled_up(one, others)} | titles
    return bool(others) and (
        any(
            math.isclose(one.guess.mass_kg, kg, rel_tol=0.005)
            for kg in (*finer, sum(sums_kg))
            if not _is_section(one)
        )
        or (len(one.names) > 1 and all(name in rolled or "total" in name for name in one.names))
    )


def _is_section(candidate: Candidate) -> bool:
    return is_subsystem(candidate.region.sheet.name)


def _are_alike(one: Candidate, other: Candidate) -> bool:
    return one.guess.settings["columns.mass"] == other.guess.settings["columns.mass"]


def _merged(trials: Trials, parts: Sequence[Candidate], *, asked: bool) -> Guess | None:
    """One reading of several sheets, if they are parts of a whole and each keeps its mass."""
    if any("rows" in part.guess.settings for part in parts):
        return None
    rolled = [_rolled_up(part, [other for other in parts if other is not part]) for part in parts]
    summaries = [part for part, names in zip(parts, rolled, strict=True) if len(names) > 1]
    details = [part for part in parts if not any(part is summary for summary in summaries)]
    if not (
        asked or all(_are_alike(p, details[0]) for p in details) or all(map(_is_section, details))
    ):
        return None
    settings: dict[str, Any] = {"sheet": [part.region.sheet.name for part in parts]}
    for key, value in (each for part in parts for each in part.guess.settings.items()):
        if isinstance(value, list) or key.startswith("columns."):
            settings[key] = list(
                dict.fromkeys(
                    [*settings.get(key, []), *(value if isinstance(value, list) else [value])]
                )
            )
        elif key != "sheet" and settings.setdefault(key, value) != value:
            return None
    twice = [name for names in rolled if len(names) > 1 for name in names]
    settings["skip"] = [*settings.get("skip", []), *map(literal, twice)]
    reasons = {key: why for part in parts for key, why in part.guess.reasons.items()}
    reasons |= {"sheet": "taken as parts of one budget"} | (
        {"skip": "sums of other sheets"} if twice else {}
    )
    merged = trials.of(settings, reasons)
    items = [item for part in summaries if part.guess.table for item in part.guess.table.items]
    expected_kg = sum(p.guess.mass_kg for p in parts) - sum(
        i.mass_kg for i in items if i.name in twice
    )
    is_open = math.isnan(expected_kg) and not merged.table  # the reader will ask
    return merged if is_open or math.isclose(merged.mass_kg, expected_kg) else None


def _one_sheet(trials: Trials, parts: Sequence[Candidate]) -> Guess:
    """The reader asks about tables of different forms, once nothing says where the first ends."""
    largest = max(parts, key=lambda each: len(each.names)).guess
    listed = "".join(
        f"\n  {part.title}: {setting('rows', part.guess.settings['rows'])}" for part in parts
    )
    return Guess(
        largest.settings,
        largest.reasons,
        largest.table,
        f"{trials.path}: it has tables of different forms, and only the longest was taken. "
        f"If that is wrong, give them one header, or set "
        f"another span under [table]:{listed}",
    )
