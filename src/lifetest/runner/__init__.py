"""Plan a run as cached jobs, start Snakemake on them, and keep the reports up to date."""
