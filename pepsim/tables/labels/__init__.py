"""Words to meanings: the age, sex, year or number that one cell's text stands for."""
