"""Text in rows and fields: its delimiter, its header, and its columns."""
