"""An entry of [model.members] to a numeric Member."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from refcases.cases.casefile.parts import PartReader
from refcases.cases.casefile.schema_model import MemberSpec
from refcases.cases.casefile.schema_values import AlongSpec, ByFreedomSpec
from refcases.model.dimension import LENGTH, NONE
from refcases.model.structure import ROTATIONS, ZERO, ByFreedom, Member


class MemberReader(PartReader):
    def member(self, spec: MemberSpec, key: str) -> Member:
        sections = self.spec.sections
        if self.mistakes.knows(
            f"{key}.section", "section", spec.section, sections, "model.sections"
        ):
            self._check_kind(spec, key)
        is_bar = spec.type != "beam"
        release_start, spring_start = self.joint(
            spec.release_start, spec.spring_start, key, "start"
        )
        release_end, spring_end = self.joint(spec.release_end, spec.spring_end, key, "end")
        offset_start, offset_end = (
            ZERO if texts is None else self.vector(texts, f"{key}.offset_{end}", LENGTH)
            for texts, end in ((spec.offset_start, "start"), (spec.offset_end, "end"))
        )
        through = (
            None if spec.through is None else self.vector(spec.through, f"{key}.through", LENGTH)
        )
        roll, bow_y, bow_z = (
            self.scope.number(getattr(spec, name) or "0", f"{key}.{name}", unit)
            for name, unit in (("roll", NONE), ("bow_y", LENGTH), ("bow_z", LENGTH))
        )
        if bow_z and self.spec.dimension == 2:
            self.mistakes.refuse(f"{key}.bow_z", "leaves the plane of a 2D model; use bow_y")
        if abs(roll) > 2 * math.pi and re.fullmatch(r"[-+\d. ]+", spec.roll or ""):
            self.mistakes.doubt(
                f"{key}.roll", f'is in radians; for degrees write "{spec.roll} deg"'
            )
        return Member(
            *self.two_nodes(spec.nodes, key),
            section=spec.section,
            bar=is_bar,
            y_axis=None if spec.y_axis is None else self.vector(spec.y_axis, f"{key}.y_axis"),
            release_start=() if is_bar else release_start,
            release_end=() if is_bar else release_end,
            spring_start=spring_start,
            spring_end=spring_end,
            offset_start=offset_start,
            offset_end=offset_end,
            foundation=self.by_freedom(spec.foundation, f"{key}.foundation", "foundation"),
            through=through,
            roll=roll,
            bow_y=bow_y,
            bow_z=bow_z,
            only=spec.only if spec.type == "bar" else None,
            cable=spec.type == "cable",
            unstressed_length=(
                None
                if spec.length is None
                else self.scope.positive(spec.length, f"{key}.length", LENGTH)
            ),
        )

    def _check_kind(self, spec: MemberSpec, key: str) -> None:
        refuse = self.mistakes.refuse
        if spec.only and (spec.type, spec.only) != ("cable", "tension") and spec.type != "bar":
            refuse(f"{key}.only", f'belongs to type = "bar", and this is a {spec.type}')
        if spec.length is not None and spec.type != "cable":
            cause = 'belongs to type = "cable"; any other member takes a load { misfit = ... }'
            refuse(f"{key}.length", cause)
        if spec.type == "cable":
            section = self.spec.sections[spec.section]
            if isinstance(section.A, AlongSpec) or isinstance(section.mass, AlongSpec):
                refuse(f"{key}.section", "a cable is uniform; join several for a change of section")
            if spec.foundation:
                refuse(f"{key}.foundation", "a cable has none")
        if spec.type != "beam":
            for name in ("release_start", "release_end", "spring_start", "spring_end"):
                given = getattr(spec, name)
                is_hinge = isinstance(given, list) and set(given) <= set(ROTATIONS)
                if given and not is_hinge:
                    self.mistakes.refuse(
                        f"{key}.{name}", f"a {spec.type} is pinned already; use a beam for this"
                    )
            for name in ("through", "bow_y", "bow_z"):
                if getattr(spec, name) is not None:
                    cause = "a bar stays straight; use a beam for this"
                    hangs = "a cable takes its shape from its length and its loads"
                    refuse(f"{key}.{name}", cause if spec.type == "bar" else hangs)
            bedded = spec.foundation.given() if spec.foundation and spec.type == "bar" else []
            if any(name != "ux" for name, _ in bedded):
                self.mistakes.refuse(f"{key}.foundation", "a bar can only have a foundation in ux")
            return
        section = self.spec.sections[spec.section]
        needed = ["Iz", "G", "Iy", "J"] if self.spec.dimension == 3 else ["Iz"]
        for name in needed + ["G"] * bool(section.Ay):
            text, place = getattr(section, name), f"model.sections.{spec.section}.{name}"
            if isinstance(text, str):
                self.scope.positive(text, place)
            elif text is None and (name != "G" or section.nu is None):
                other = ", or else nu" * (name == "G")
                self.mistakes.refuse(place, f"this key is required by the beam {key}{other}")

    def joint(
        self, released: Iterable[str], springs: ByFreedomSpec | None, key: str, end: str
    ) -> tuple[tuple[str, ...], ByFreedom]:
        """The releases and springs of one end. A spring of no stiffness is a release."""
        releases = self.freedoms(released, f"{key}.release_{end}")
        stiffness = self.by_freedom(springs, f"{key}.spring_{end}", f"spring_{end}")
        sprung = {name for name, _ in springs.given()} if springs else set()
        if both := sprung.intersection(releases):
            self.mistakes.refuse(
                f"{key}.spring_{end}", f"{min(both)} is also released; keep one of the two"
            )
        return self.freedoms([*releases, *(sprung - set(dict(stiffness)))], key), stiffness
