-- The digest of the audio of each selected track, with or without a key.
SELECT id, audio_id FROM selection;
