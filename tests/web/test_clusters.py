"""The view of the clusters."""

import pytest

from indexer import Library
from indexer.formats.playlists import m3u
from tests.clustering.made_up import STYLES, add_styles
from tests.waiting import until
from tests.web.pages import expect, expect_titles, hear, press, row, saved


@pytest.fixture
def styles(database):
    add_styles(database, [*STYLES] * 4)
    return Library(database.path)


def test_clusters_are_made_described_renamed_and_saved(styles, page):
    page.click("#to-clusters")
    page.fill("#count", "4")
    page.get_by_role("button", name="Cluster", exact=True).dblclick()
    expect(page.locator("#news")).to_have_text("16 tracks in 4 clusters, by harmony.")
    expect(page.locator("button.landmark")).to_have_count(4)
    for cluster in styles.clusters().clusters:
        card = f"[data-cluster='{cluster.id}']"
        expect(page.locator(f"{card} h2")).to_contain_text(cluster.label)
        description = [*styles.show_cluster(cluster.id).description]
        expect(page.locator(f"{card} .description li")).to_have_text(description)
        expect_titles(page, [track.name for track in cluster.tracks[:3]], card)
    assert saved(page, "As a playlist", card).decode() == m3u(cluster.tracks)

    page.get_by_role("button", name=f"Cluster {cluster.id}:").click()
    expect(page.locator(f"{card} dl")).to_contain_text("Keys")
    page.locator(card).get_by_role("button", name="Rename").press("Enter")
    page.keyboard.type("Sunday <b>morning\n")
    expect(page.locator(f"{card} h2")).to_have_text(f"{cluster.id} · Sunday <b>morning")
    assert styles.show_cluster(cluster.id).cluster.label == "Sunday <b>morning"

    page.locator(card).get_by_role("link", name="All its tracks").click()
    expect(page.locator("#found")).to_have_text("4 of 16 tracks")
    page.click("#to-clusters")
    page.select_option("#by", "key")
    page.fill("#count", "1001")
    press(page, "Re-cluster")
    expect(page.locator(".warning")).to_contain_text("ask for 1 to 1000")
    page.fill("#count", "")
    press(page, "Re-cluster")
    expect(page.locator("#news")).to_contain_text("by key")
    page.click("#to-library")
    expect(page.locator(".warning")).to_contain_text(f"There is no cluster {cluster.id} now")


def test_a_cluster_plays_and_takes_a_track_that_is_settled(library, page):
    clusters = {each.label: each for each in library.cluster().clusters}
    page.click("#to-clusters")
    card = page.locator(f"[data-cluster='{clusters['E minor'].id}']")
    card.get_by_role("button", name="Play", exact=True).click()
    hear(page, "Bell")
    row(page, "Clash", "#cards").press("c")
    page.select_option("#other-key", label="9A E minor")
    press(page, "Choose it")
    until(lambda: library.show("Clash").track.cluster == clusters["E minor"].id)
