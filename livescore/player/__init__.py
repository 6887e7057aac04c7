"""The clock process: scheduling, sounding notes, ports and sync."""
