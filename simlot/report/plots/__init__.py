"""The plots of plans, replays and studies, for `Run.plot`, the page and a notebook alike."""
