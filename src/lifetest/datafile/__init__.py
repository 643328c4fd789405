"""From a user's data file to life data: what each column holds, and which rows failed."""
