"""The value of a pension scheme: its members and curve, their grouping, their payments, and the answer."""
