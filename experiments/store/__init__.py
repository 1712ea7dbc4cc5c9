"""The result folder: its manifest, and the journals that hold its rows."""
