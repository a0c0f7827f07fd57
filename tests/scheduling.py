"""How ``pytest -n`` shares the tests among its workers."""

from xdist.scheduler import LoadFileScheduling

BROWSER = "tests/browser/"


class Scheduling(LoadFileScheduling):
    """A file stays in one worker, since a chapter's cells need one kernel. So do all the browser
    tests, which share a server and a window. They take longest, so they start first."""

    def _split_scope(self, nodeid):
        return BROWSER if nodeid.startswith(BROWSER) else super()._split_scope(nodeid)

    def _assign_work_unit(self, node):
        if BROWSER in self.workqueue:
            self.workqueue.move_to_end(BROWSER, last=False)
        super()._assign_work_unit(node)
