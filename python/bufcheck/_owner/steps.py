"""The orders in which views are taken and given back, and an owner is changed and dropped."""

from collections import deque
from collections.abc import Iterator
from typing import TypeAlias

Steps: TypeAlias = tuple[str, ...]

CROWD_STEPS = "get many", "get many in threads", "release the many", "release the many in threads"
PLAIN_STEPS = "get", "release", "release the last", "drop"
_MOST_STEPS, _MOST_VIEWS, _MOST_CHANGES = 6, 3, 2


def change_step(number: int) -> str:
    return f"change {number}"


def change_in(step: str) -> int | None:
    return int(step.split()[1]) if step.startswith("change ") else None


def _next_steps(steps: Steps, changes: int) -> Iterator[str]:
    views = steps.count("get") - steps.count("release") - steps.count("release the last")
    if "drop" not in steps:
        yield from ["get"] * (views < _MOST_VIEWS)
        if sum(change_in(step) is not None for step in steps) < _MOST_CHANGES:
            yield from map(change_step, range(changes))
        yield from ["drop"] * (views > 0)
    yield from ("release", "release the last")[:views]


def orders(changes: int) -> Iterator[Steps]:
    """Every order of a few steps, the shortest first."""
    waiting: deque[Steps] = deque([()])
    while waiting:
        steps = waiting.popleft()
        if "get" in steps:
            yield steps
        if len(steps) < _MOST_STEPS:
            waiting += ((*steps, step) for step in _next_steps(steps, changes))


def crowds(changes: int) -> Iterator[Steps]:
    """Races in taking views and in giving them back could cancel out, so each comes alone."""
    for crowd in (CROWD_STEPS[1], CROWD_STEPS[2]), (CROWD_STEPS[0], CROWD_STEPS[3]):
        yield "get", *crowd, "drop"
        for change in map(change_step, range(changes)):
            yield "get", *crowd, change
            yield "get", *crowd, "release", change


def is_within(few: Steps, many: Steps) -> bool:
    rest = iter(many)
    return all(step in rest for step in few)
