"""Choosing, among groups that may lie within each other, some that hold nobody twice."""

from dataclasses import dataclass, field
from functools import reduce
from operator import or_

from data.study.groups import EVERYONE, OLDEST, SEXES, Group


@dataclass
class Partition:
    """What becomes of the groups of one area and year."""

    kept: list[Group] = field(default_factory=list)
    sums: list[tuple[Group, list[Group]]] = field(default_factory=list)  # a total and its parts
    rests: list[tuple[Group, Group, list[Group]]] = field(default_factory=list)  # what parts leave
    unused: list[tuple[Group, Group]] = field(default_factory=list)  # a part, and its total
    clashes: list[tuple[Group, Group]] = field(default_factory=list)


def partition(groups: list[Group], counts: bool) -> Partition:
    """The finest groups that lose nobody. `counts` of people can be subtracted; shares cannot."""
    plan = Partition()
    for group in sorted(groups, key=lambda group: (group.cells.bit_count(), group)):
        touched = [other for other in plan.kept if group.overlaps(other)]
        crossing = [other for other in touched if not group.contains(other)]
        left = group.cells & ~_union(touched)
        if not touched:
            plan.kept.append(group)
        elif not left:
            plan.sums += [] if crossing else [(group, touched)]
        elif crossing:
            given = [total for rest, total, _ in plan.rests if rest == crossing[0]]
            plan.clashes.append((group, (given or crossing)[0]))
        elif counts and (rest := _group_of(left)):
            plan.rests.append((rest, group, touched))
            plan.kept.append(rest)
        elif counts or left & EVERYONE.cells:  # the parts leave too much out, so the total stands
            plan.unused += [(other, group) for other in touched if other in groups]
            plan.kept = [other for other in plan.kept if other not in touched] + [group]
    plan.rests = [rest for rest in plan.rests if rest[0] in plan.kept]
    known = {*groups, *(rest for rest, _, _ in plan.rests)}
    plan.sums = [(total, within) for total, within in plan.sums if known.issuperset(within)]
    return plan


def _union(groups: list[Group]) -> int:
    return reduce(or_, (group.cells for group in groups), 0)


def _group_of(cells: int) -> Group | None:
    ages = (cells | cells >> OLDEST + 1) & (1 << OLDEST + 1) - 1
    spans = (Group(sex, (ages & -ages).bit_length() - 1, ages.bit_length() - 1) for sex in SEXES)
    return next((group for group in spans if group.cells == cells), None)
