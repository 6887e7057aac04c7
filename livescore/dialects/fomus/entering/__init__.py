"""From clauses to written events: sticky values, regions, parts and measures."""
