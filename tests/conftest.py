import signal

import pytest


@pytest.fixture
def ctrl_c():
    """A job started in the background inherits an ignored SIGINT, and would pass that on."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
