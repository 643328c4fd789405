"""The HTML pages of a study and of a run, and the scoreboard."""
