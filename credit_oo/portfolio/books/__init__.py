"""What holds trades: the netting set, and the book with its settings."""
