import pytest
from ipywidgets import Widget


@pytest.fixture(autouse=True)
def close_widgets():
    """ipywidgets keeps every widget until it is closed, and an explorer's figure with it."""
    yield
    Widget.close_all()
