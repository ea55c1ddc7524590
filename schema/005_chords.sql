-- Each track's chords, main progression and scale. They are null until a scan renews the track.
--
-- A chord is stored as 12 * quality + root, and 60 is no chord; see theory/chords.py.

ALTER TABLE features ADD COLUMN chord_starts UINTEGER[];  -- in chroma frames
ALTER TABLE features ADD COLUMN chord_indices UTINYINT[];
-- These two hold for any key, so that the view follows a correction at once.
ALTER TABLE features ADD COLUMN chord_loop UTINYINT[];  -- the triads of the main progression
ALTER TABLE features ADD COLUMN scales VARCHAR[];  -- the scale in each of the 24 keys, or null

-- A pitch class as a key spells it, like `note_names` in theory/keys.py.
CREATE MACRO note_name(note, key) AS string_split([
    'C Db D Eb E F F# G Ab A Bb B', 'C Db D Eb Fb F Gb G Ab A Bb Cb',
    'C C# D Eb E F F# G G# A Bb B', 'C Db D Eb Fb F Gb G Ab A Bb Cb',
    'C C# D D# E F F# G G# A A# B', 'C Db D Eb E F Gb G Ab A Bb B',
    'B# C# D D# E E# F# G G# A A# B', 'C C# D Eb E F F# G Ab A Bb B',
    'C Db D Eb Fb F Gb G Ab A Bb Cb', 'C C# D D# E F F# G G# A Bb B',
    'C Db D Eb E F Gb G Ab A Bb Cb', 'C C# D D# E E# F# G G# A A# B',
    'C Db D Eb E F F# G Ab A Bb B', 'B# C# D D# E E# F# G G# A A# B',
    'C C# D Eb E F F# G G# A Bb B', 'C Db D Eb Fb F Gb G Ab A Bb Cb',
    'C C# D D# E F F# G G# A A# B', 'C Db D Eb E F Gb G Ab A Bb B',
    'B# C# D D# E E# F# G G# A A# B', 'C C# D Eb E F F# G Ab A Bb B',
    'B# C# D D# E E# F# G G# A A# B', 'C C# D D# E F F# G G# A Bb B',
    'C Db D Eb E F Gb G Ab A Bb Cb', 'C C# D D# E E# F# G G# A A# B',
    'C C# D Eb E F F# G Ab A Bb B'
][coalesce(key, 24) + 1], ' ')[note + 1];

CREATE MACRO chord_name(chord, key) AS coalesce(
    note_name(chord % 12, key) || ':' || ['maj', 'min', '7', 'min7', 'maj7'][chord // 12 + 1], 'N'
);

-- Like `roman_numeral` in theory/numerals.py.
CREATE MACRO degree_name(semitones, key) AS (CASE
    WHEN key < 12 THEN ['I', 'bII', 'II', 'bIII', 'III', 'IV', 'bV', 'V', 'bVI', 'VI', 'bVII', 'VII']
    ELSE ['I', 'bII', 'II', 'III', '#III', 'IV', 'bV', 'V', 'VI', '#VI', 'VII', '#VII']
END)[(semitones + 24) % 12 + 1];

CREATE MACRO roman_numeral(triad, key) AS CASE
    WHEN triad < 12 THEN degree_name(triad::INTEGER - key, key)
    ELSE lower(degree_name(triad::INTEGER - key, key))
END;
