"""Do without a browser what a reader does with one."""

import base64
import html
import re
from datetime import UTC, datetime

import ipywidgets as w


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def control(explorer, label):
    """The first control with this label."""
    return next(c for c in descendants(explorer) if getattr(c, "description", None) == label)


def upload(explorer, name, content, slot=0):
    """Choose a file with the explorer's first or second upload button."""
    chooser = [c for c in descendants(explorer) if isinstance(c, w.FileUpload)][slot]
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    chooser.value = ({**file, "last_modified": datetime.now(UTC)},)


def shown(widget):
    """All the HTML in a widget."""
    return "\n".join(c.value for c in descendants(widget) if isinstance(c, w.HTML))


def downloads(explorer):
    """The files that the Download drawer offers, by name."""
    control(explorer, "Download").value = True
    found = re.findall(r'download="([^"]+)" href="data:[^,]+,([^"]*)"', shown(explorer))
    control(explorer, "Download").value = False
    return {html.unescape(name): base64.b64decode(content) for name, content in found}


def run_code(explorer):
    """Run what "Show code" shows, in the working folder, and return its result."""
    namespace = {}
    exec(explorer.code, namespace)
    return namespace["result"]


def is_marked(widget):
    """Whether a control is marked as waiting for an answer."""
    return "cohortnb-open" in widget._dom_classes
