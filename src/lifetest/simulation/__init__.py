"""What a study's jobs do: draw random streams, store estimates, and summarise them as results."""
