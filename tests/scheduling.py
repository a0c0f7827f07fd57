"""How ``pytest -n`` shares the tests among its workers."""

from xdist.scheduler import LoadFileScheduling

GROUPS = ("tests/browser/test_site_", "tests/browser/")


class Scheduling(LoadFileScheduling):
    """A file stays in one worker, since a chapter's cells need one kernel. So do the tests of the
    site's board, which share its build, and the other browser tests, which share a server and a
    window. These two groups take longest, so they start first."""

    def _split_scope(self, nodeid):
        return next(filter(nodeid.startswith, GROUPS), None) or super()._split_scope(nodeid)

    def _assign_work_unit(self, node):
        for group in filter(self.workqueue.__contains__, GROUPS):
            self.workqueue.move_to_end(group, last=False)
        super()._assign_work_unit(node)
