"""Running the solvers that are command-line programs."""
