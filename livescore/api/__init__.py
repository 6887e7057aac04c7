"""The public Python API. Import its names from `livescore` itself."""
