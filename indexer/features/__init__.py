"""From blocks of audio to arrays: chroma, note counts, texture and rhythm."""
