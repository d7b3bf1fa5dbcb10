"""Plans and comparisons as text, files, plots and a report. Each module loads on first use."""
