"""Sets for a DJ: `plan`, and what goes to Rekordbox."""
