"""dyntest's own optimizer, made to do well in every kind of world with one setting.

Each known peak has a climber, a small evolution strategy. A survey of random points starts a new climber where the
known peaks do not explain the value. After a change, the climbers that may be highest go first.

Only differences of values and shares of the box's diagonal are used, so no scale or offset matters.
"""

from dyntest.optimizers.builtin import Builtin
from dyntest.optimizers.reference.main_loop import reference
from dyntest.optimizers.reference.settings import Settings

REFERENCE = Builtin(reference, Settings(), "dyntest's own: an evolution strategy on each peak, and a survey for more.")
