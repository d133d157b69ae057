"""The reader for study files."""
