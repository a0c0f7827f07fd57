"""Do without a browser what a reader does with one."""

import base64
import html
import io
import re
import zipfile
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


def everything_in_view(explorer):
    """As one text: every control's state, each drawer, the tables to download and their notes."""
    keys = ("description", "tooltip", "value", "min", "max", "disabled")
    controls = (c for c in descendants(explorer) if not isinstance(c, w.Image))
    texts = [repr(explorer), *(str(getattr(c, key, "")) for c in controls for key in keys)]
    for tab in ("Details", "Show code"):
        control(explorer, tab).value = True
        texts.append(shown(explorer))
    files = downloads(explorer)
    texts += [content.decode() for name, content in files.items() if name.endswith(".csv")]
    texts += re.findall("<!-- (.*?) -->", files["figure.svg"].decode())  # the figure's words
    with zipfile.ZipFile(io.BytesIO(files["results.xlsx"])) as book:
        texts += [book.read(name).decode() for name in book.namelist() if name.startswith("xl/")]
    return "\n".join(texts)
