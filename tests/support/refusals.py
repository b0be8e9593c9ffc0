import re
from contextlib import contextmanager

import pytest

from overhaul import InputError
from overhaul.core.spelling import with_flags


@contextmanager
def refused(pattern):
    """Expect bad input, with a message that matches as the command line words it."""
    with pytest.raises(InputError) as refusal:
        yield refusal
    assert re.search(pattern, with_flags(str(refusal.value))), with_flags(str(refusal.value))
