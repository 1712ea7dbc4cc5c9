"""One file per study: a question, the jobs that answer it, and a table made from their rows."""
