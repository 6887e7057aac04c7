"""The rig: config.toml, and where the files of a user are kept."""
