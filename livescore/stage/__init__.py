"""The one way in: the queue of entries, the watcher and recovery, around a session."""
