"""What each command prints, one file per command."""
