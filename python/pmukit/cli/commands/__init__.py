"""One module per command or study. Each registers itself, and imports no solver until it runs."""
