"""What a user may set. Each switch turns off one part of the design, to show what it is worth."""

from typing import Annotated, NamedTuple

from dyntest.optimizers.builtin import MAX_SIZE, setting


class Settings(NamedTuple):
    max_climbers: Annotated[int, setting("Beyond it, the lowest is forgotten.", ge=2, le=MAX_SIZE)] = 100
    slopes: Annotated[bool, setting("Search where no known peak's slope explains the value.")] = True
    valley_test: Annotated[bool, setting("Drop a newcomer that no valley parts from a higher climber.")] = True
    racing: Annotated[bool, setting("Climb first what may be highest; without it, take turns.")] = True
    fallback: Annotated[bool, setting("Return to the best point when a step falls far below it.")] = True
    learns_shift: Annotated[bool, setting("Learn how far peaks move at a change.")] = True
    checks_announced: Annotated[bool, setting("Look for changes even where they are meant to be announced.")] = True
