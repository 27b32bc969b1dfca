"""A user's file as bytes, text or a document, and the note of every file that is in use."""
