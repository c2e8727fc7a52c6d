"""One-way bars, contacts and gaps."""
