"""JupyterLab as the command starts it: ``python -m cohortnb.command.server [options]``."""

from jupyter_server.serverapp import ServerApp
from jupyterlab.labapp import LabApp

MAX_MESSAGE = 2**29  # an upload is one message, and Jupyter's own limit is 10 MiB


class BookServer(ServerApp):
    """Adds one Tornado setting to the user's own. An option would replace them all."""

    def init_webapp(self) -> None:
        self.tornado_settings.setdefault("websocket_max_message_size", MAX_MESSAGE)
        super().init_webapp()


if __name__ == "__main__":
    LabApp.serverapp_class = BookServer
    LabApp.launch_instance()
