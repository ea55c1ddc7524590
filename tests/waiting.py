import time


def until(condition):
    """The limit only ends a test that has failed. It says nothing of speed."""
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.2)
    return result
