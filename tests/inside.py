"""The package's own forms of a small case, for tests of what lies below `find`."""

import numpy as np

from subrips.kernel.budget import Budget
from subrips.metric import ground, sites
from subrips.run.rows import RowOptions, given_of


def sites_of(case, **options):
    given = given_of(case.data, case.metric, RowOptions(**options), Budget())
    return sites.sites_of(given.cloud, given.weights, Budget())


def ground_of(case, **options):
    """And the member of each row."""
    own = sites_of(case, **options)
    found = ground.ground_of(own, Budget())
    assert len(found.chosen) == len(own.members.weights)
    return found, found.member[own.site]


def first_rows(own):
    """A row for each site."""
    return np.unique(own.site, return_index=True)[1]
