"""The command line: one module for each command, and `main` to run them."""
