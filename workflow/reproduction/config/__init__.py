"""The config is checked before any job starts."""
