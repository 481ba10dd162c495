"""The value of credit legs and of CDS: alone, in a book, or on a stack of survival curves."""
