"""Models of stocks and exchange rates."""
