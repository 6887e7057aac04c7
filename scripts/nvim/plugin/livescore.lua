require("livescore").setup()
