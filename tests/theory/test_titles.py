import pytest

from indexer.theory.keys import KEYS
from indexer.theory.notation import parse_key
from indexer.theory.titles import key_in_title

NAMED = {
    "Nocturne in C sharp minor, Op. posth.": "C# minor",
    "Sonata IV in B-flat major - Bruit de chasse": "Bb major",
    "Prelude in F♯ Minor": "F# minor",
    "Impromptu in G♭ major": "Gb major",
    "Concerto in A Minor for Four Harpsichords BWV 1065: I Allegro": "A minor",
    "Sonata In A Major Allegro": "A major",
    "Sonata III in d minor (Allegro:Moderato)": "D minor",
    "Waltz in Ab": "Ab major",
    "Oboe Quartet in F (K370) - Allegro": "F major",
    "Sonata for Violoncello in Bb: Allegro": "Bb major",
    "Nocturne in E flat": "Eb major",
    "Canon in D": "D major",
    "canon in d": "D major",
    "Toccata and Fugue in d, BWV 565": "D minor",
    "Blues in Em": "E minor",
    "Nocturne Op. 9 No. 2 E flat major": "Eb major",
    "Partita No. 3, A minor": "A minor",
    "B Minor Mass: Kyrie": "B minor",
    "Night Drive (F# minor)": "F# minor",
    "03_sonata_in_e_minor": "E minor",
    "Messe h-Moll": "B minor",
    "h-Moll-Messe": "B minor",
    "Klaviersonate B-Dur": "Bb major",
    "Sonate b\u2011moll": "Bb minor",
    "Sinfonie Nr. 3 Es-Dur": "Eb major",
    "Ballade As Dur, op. 47": "Ab major",
    "Präludium und Fuge cis-Moll": "C# minor",
    "Violinkonzert in D Dur": "D major",
    "Präludium in Es": "Eb major",
    "Valse en la mineur": "A minor",
    "Pre\u0301lude en re\u0301 be\u0301mol majeur": "Db major",
    "Symphonie en ut mineur": "C minor",
    "Étude en fa dièse mineur": "F# minor",
    "Concerto en sol": "G major",
    "Sinfonia in Re maggiore": "D major",
    "Sinfonia In La Maggiore (Luigi Boccherini)": "A major",
    "Sonata in si bemolle maggiore": "Bb major",
    "Sonata in Sib magg.": "Bb major",
    "Concierto en mi menor": "E minor",
    "Estudio en do sostenido menor": "C# minor",
    "Sonata en Si bemol mayor": "Bb major",
    "Suite in D major: II. Sarabande in B minor": "B minor",
    "Concerto in D major (after the Violin Concerto in E major)": "D major",
    "Air from the Suite in D major": "D major",
}
UNNAMED = [
    "",
    "A Major Mistake",
    "A Minor Incident",
    "A Minor",
    "Born in a Barn",
    "Born In A Barn Blues",
    "Stuck in a Major Traffic Jam",
    "Prelude in a Minor Key",
    "Living in a Flat",
    "Just a Minor",
    "Vitamin C (Major Lazer Remix)",
    "Plan B Major Lazer Remix",
    "Ground Control to Major Tom",
    "Minor Swing",
    "Rhapsody in Blue",
    "Sonata in B",
    "Waltz in the Dark",
    "Made in L.A.",
    "Tu es dur",
    "C'est dur",
    "En la mayor parte",
    "La Osa Mayor",
    "Vals en la playa",
    "Mi menor problema",
    "Piensa en mí",
    "In Da Club",
    "Asia Minor",
]


@pytest.mark.parametrize(("title", "key"), NAMED.items())
def test_a_title_names_its_key(title, key):
    assert key_in_title(title) == parse_key(key)


@pytest.mark.parametrize("title", UNNAMED)
def test_common_words_name_no_key(title):
    assert key_in_title(title) is None


@pytest.mark.parametrize("key", KEYS, ids=str)
def test_every_key_is_read_as_tonal_spells_it(key):
    assert key_in_title(f"Lament in {key}") == key
