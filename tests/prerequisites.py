"""System packages that some tests need. `.ci/run` installs them."""

import os

import pytest


def missing(what, packages):
    """Skips the test. In CI it fails instead, so that no check goes unrun in silence."""
    stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
    stop(f"{what} is absent: apt-get install {packages}")
