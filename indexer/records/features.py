"""A feature as the store knows it. library/analysis/ says how each is computed."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredFeature:
    name: str
    revision: int | str | None = None
    """Change it whenever the values change, and the next scan brings every track up to date.

    None is for a step on the way to other features, which is not stored.
    """
    table: str = "features"

    @property
    def revision_column(self) -> str:
        return f"{self.name}_version"
