"""Other periods for a lane's shipments, as the local searches try them."""

from collections.abc import Iterator

import numpy as np


def rearranged(used: list[int], at: int, end: int) -> Iterator[list[int]]:
    """Positions before `end`, with number `at` of those used dropped, shifted, joined or split."""
    head, here, tail = used[:at], used[at], used[at + 1 :]
    before, after = head[-1] if head else -1, tail[0] if tail else end
    third = max(1, (after - before + 3) // 6)
    yield head + tail
    for shift in dict.fromkeys((-1, 1, -third, third)):
        if before < here + shift < after:
            yield [*head, here + shift, *tail]
    if tail:
        for shift in (-1, 1):
            yield head + [position + shift for position in used[at:]]
        yield [*head, (here + after) // 2, *tail[1:]]
    if len(tail) > 1:
        for count in (len(tail), len(tail) + 2):
            spaced = np.interp(np.linspace(0, len(tail), count), range(len(tail) + 1), used[at:])
            yield head + np.rint(spaced).astype(int).tolist()
    yield [*head, here - third, here + third, *tail]
    yield [*used, (before + here + 1) // 2]
    if not head:
        yield [0, *used]
        yield [0, *tail]
    if not tail:
        yield [*used, (here + end) // 2]
        yield [*used, end - 1]
