"""The ways to cluster. Importing this is cheap, so the command line can list them."""

from enum import StrEnum

MOST_CLUSTERS = 1000  # that a user may ask for; more could be neither read nor worked out in time


class ClusterMethod(StrEnum):
    KEY = "key"
    SIGNATURE = "signature"
    PROFILE = "profile"
    CONTOUR = "contour"
    CROSS_CONTOUR = "cross-contour"
    HARMONY = "harmony"
