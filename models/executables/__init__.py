"""The solvers that are executables: one ``CommandLine`` for each, and users' own builds of them."""
