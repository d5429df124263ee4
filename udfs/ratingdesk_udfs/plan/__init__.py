"""What a table is taken to mean, and the questions that stay open about it."""
