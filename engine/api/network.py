"""What the page needs to know of a submittal's levels."""

from __future__ import annotations

import numpy as np

from .report import Report


def surfaces_of(report: Report) -> tuple[str, ...]:
    """The names of the ground surfaces in the file of pipes."""
    network = report._first_audit.submittal.network
    return network.surfaces if network else ()


def has_profiles(report: Report) -> bool:
    """Whether any pipe has inverts, and some ground to draw over them."""
    network = report._first_audit.submittal.network
    if network is None or np.isnan(network.inverts).all():
        return False
    return bool(network.ground_lines) or not np.isnan(network.rims).all()
