"""The bootstrap: drawing resamples, refitting them, and the limits that follow."""
