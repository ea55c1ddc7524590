"""What a re-clustering changed, in words."""

from indexer.clustering.continuity import Changes
from indexer.library.clusters.result import Clustering
from indexer.library.clusters.run import Outcome
from indexer.text import counted

_MOST_NAMED = 6


def change_lines(run: Clustering | Outcome) -> list[str]:
    """The lines to print. A method's first run has none."""
    if (changes := run.changes) is None:
        return []
    if changes == Changes():
        return ["Nothing has changed since the last run."]
    labels = {**run.ended, **{each.id: each.label for each in run.clusters}}

    def named(cluster_id: int) -> str:
        return f"{cluster_id} ({labels[cluster_id]})" if cluster_id in labels else str(cluster_id)

    details = {
        "New": [*map(named, changes.new)],
        "Merged": [f"{named(each.before)} into {named(each.after)}" for each in changes.merged],
        "Split": [f"{named(each.after)} from {named(each.before)}" for each in changes.split],
        "Gone": [*map(named, changes.gone)],
    }
    lines = [
        f"Since the last run: {counted(changes.added, 'track')} added, {changes.moved:,} moved."
    ]
    for kind, items in details.items():
        more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
        lines += [f"  {kind}: {', '.join(items[:_MOST_NAMED])}{more}"] if items else []
    return lines
