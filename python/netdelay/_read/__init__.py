"""Files, tables and other libraries' graphs, turned into networks."""
