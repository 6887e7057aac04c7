"""The live set: sticky state, blocks, loops, watched files and undo. No terminal, no ports."""
