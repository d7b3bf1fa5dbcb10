"""Delays made from raw records, as the paper makes them."""
