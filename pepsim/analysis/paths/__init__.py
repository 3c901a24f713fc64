"""How a run gives the values of a quantity: from its stored summaries, its kept paths, or paths rebuilt."""
