"""Draw a study's figures and the plots of `lifetest fit` and `plan`, with Matplotlib."""
