"""A block to an array: the part that was asked for, as numbers, with everyone counted once."""
