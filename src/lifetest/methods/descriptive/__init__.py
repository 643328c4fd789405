"""Methods that estimate nothing: true values, summaries of data and facts of a design."""
